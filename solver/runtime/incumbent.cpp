#include "solver/runtime/incumbent.hpp"

#include <algorithm>
#include <cmath>

namespace seedplan {
namespace {

// Keeps a bound that rounding lifted just past a whole number from being rounded up to the next.
constexpr double kWholeMargin = 1e-3;

bool has_whole_penalties(const Problem& problem) {
  const auto whole = [](double value) { return value == std::floor(value) && value < 1e7; };
  return problem.objective().traits().counts_misses && whole(problem.layout().needle_cost) &&
         whole(problem.layout().seed_cost) &&
         std::ranges::all_of(problem.objective().goals, [&](const PointGoal& goal) {
           return whole(goal.under_weight) && whole(goal.over_weight);
         });
}

}  // namespace

Incumbent::Incumbent(const Problem& problem) : problem_(&problem), whole_penalties_(has_whole_penalties(problem)) {
  plan_.selection = problem.layout().feasible_selection();
  plan_.penalty = problem.penalty(plan_.selection);
}

double Incumbent::offer(Selection selection, std::string_view source, WorkMeter& meter) {
  std::ranges::sort(selection);
  meter.charge(500 + problem_->points() * static_cast<double>(selection.size() + 4));
  const double penalty = problem_->penalty(selection);
  if (!(penalty < plan_.penalty) || problem_->layout().broken_rule(selection)) return penalty;
  plan_ = {std::move(selection), penalty};
  source_ = source;
  return penalty;
}

bool Incumbent::adopt_if_better(const Incumbent& other) {
  if (other.plan_.penalty >= plan_.penalty) return false;
  plan_ = other.plan_;
  source_ = other.source_;
  return true;
}

double Incumbent::cutoff() const {
  return std::min(cap_, whole_penalties_ ? plan_.penalty - 1 + kWholeMargin : plan_.penalty * (1 - 1e-9));
}

double Incumbent::overall_bound(double bound) const {
  if (bound >= cutoff()) return plan_.penalty;
  return std::max(0.0, whole_penalties_ ? std::ceil(bound - kWholeMargin) : bound);
}

}  // namespace seedplan
