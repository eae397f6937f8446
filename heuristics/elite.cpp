#include "heuristics/elite.hpp"

#include <algorithm>
#include <iterator>

namespace seedplan {
namespace {

constexpr std::size_t kMostPlans = 8;
constexpr double kCloseShare = 0.75;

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

Selection spliced(const Layout& layout, std::span<const int> first, std::span<const int> second, Random& random) {
  // A plane along the needles keeps each of them whole.
  const Vec3 normal{random.normal(), random.normal(), layout.needles_matter() ? 0 : 2 * random.normal()};
  const auto place = [&] { return layout.candidates[random.below(layout.columns())].xyz_mm; };
  const Vec3 one_end = place();
  const Vec3 middle = 0.5 * (one_end + place());
  const auto in_front = [&](int column) { return dot(layout.candidates[column].xyz_mm - middle, normal) > 0; };
  Selection joined;
  std::ranges::copy_if(first, std::back_inserter(joined), in_front);
  std::ranges::remove_copy_if(second, std::back_inserter(joined), in_front);
  return repaired(layout, joined);
}

}  // namespace seedplan
