#include "heuristics/elite.hpp"

#include <algorithm>
#include <iterator>

namespace seedplan {
namespace {

constexpr std::size_t kMostPlans = 12;
constexpr double kCloseShare = 0.86;

bool are_close(const Selection& a, const Selection& b) {
  Selection shared;
  std::ranges::set_intersection(a, b, std::back_inserter(shared));
  return static_cast<double>(shared.size()) >= kCloseShare * static_cast<double>(std::max(a.size(), b.size()));
}

}  // namespace

void Elite::add(ScoredPlan plan) {
  std::ranges::sort(plan.selection);
  const auto close = [&](const ScoredPlan& other) { return are_close(other.selection, plan.selection); };
  if (std::ranges::any_of(plans_,
                          [&](const ScoredPlan& other) { return other.penalty < plan.penalty && close(other); })) {
    return;
  }
  std::erase_if(plans_, close);
  const auto place = std::ranges::lower_bound(plans_, plan.penalty, {}, &ScoredPlan::penalty);
  plans_.insert(place, std::move(plan));
  if (plans_.size() > kMostPlans) plans_.pop_back();
}

}  // namespace seedplan
