#include "brachy/problem/scales.hpp"

namespace seedplan {
namespace {

double quantile(std::vector<double> values, double share, double fallback) {
  std::erase_if(values, [](double value) { return value <= 0; });
  if (values.empty()) return fallback;
  const auto chosen = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::nth_element(values.begin(), chosen, values.end());
  return *chosen;
}

}  // namespace

Scales scales_of(const Objective& objective) {
  std::vector<double> lowers;
  std::vector<double> uppers;
  std::vector<double> weights;
  for (const PointGoal& goal : objective.goals) {
    lowers.push_back(goal.lower_gy);
    uppers.push_back(goal.upper_gy);
    weights.push_back(std::max(goal.under_weight, goal.over_weight));
  }
  return {quantile(lowers, 0.9, quantile(uppers, 0.9, 1)), quantile(weights, 0.5, 1)};
}

}  // namespace seedplan
