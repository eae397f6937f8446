#include "heuristics/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "brachy/problem/scales.hpp"
#include "heuristics/moves/loading.hpp"

namespace seedplan {
namespace {

constexpr float kWhole = 1e-3F;
// Each step is chosen among this many of the larger and of the smaller values.
constexpr int kChoices = 8;

class RunningDose {
 public:
  RunningDose(const Problem& problem, std::span<const float> values) : problem_(problem), dose_gy_(problem.points()) {
    const Scales scales = scales_of(problem.objective());
    for (PointGoal goal : problem.objective().goals) {
      goal.under_weight = std::min(goal.under_weight, scales.heavy_weight());
      goal.over_weight = std::min(goal.over_weight, scales.heavy_weight());
      goals_.push_back(goal);
    }
    for (int column = 0; column < problem.columns(); ++column) {
      for (int p = 0; values[column] > 0 && p < problem.points(); ++p) {
        dose_gy_[p] += values[column] * problem.dose(p, column);
      }
    }
  }

  void shift(int column, double step) {
    for (int p = 0; p < problem_.points(); ++p) dose_gy_[p] += step * problem_.dose(p, column);
  }

  double deviation_after(int column, double step) const {
    double sum = 0;
    for (int p = 0; p < problem_.points(); ++p) {
      sum += goals_[p].weighted_deviation(dose_gy_[p] + step * problem_.dose(p, column));
    }
    return sum;
  }

 private:
  const Problem& problem_;
  std::vector<PointGoal> goals_;
  std::vector<double> dose_gy_;
};

}  // namespace

std::vector<RoundingStep> rounding_steps(const Problem& problem, std::span<const float> values, double share,
                                         WorkMeter& meter, Random random) {
  std::vector<int> fractional;
  for (int column = 0; column < problem.columns(); ++column) {
    if (values[column] > kWhole && values[column] < 1 - kWhole) fractional.push_back(column);
  }
  // Equal values must not stay in the order of the grid, or one end of the gland would get all the seeds.
  random.shuffle(fractional);
  std::ranges::stable_sort(fractional, std::greater{}, [&](int column) { return values[column]; });
  const auto wanted = static_cast<std::size_t>(std::ceil(share * static_cast<double>(fractional.size())));
  RunningDose dose(problem, values);
  meter.charge(static_cast<double>(problem.points()) * problem.columns());

  std::vector<RoundingStep> steps;
  double seeds_gained = 0;
  while (steps.size() < wanted && !meter.interrupted()) {
    RoundingStep best;
    double best_step = 0;
    double least_deviation = std::numeric_limits<double>::infinity();
    const std::size_t third = (fractional.size() + 2) / 3;
    const std::size_t stride = (third + kChoices - 1) / kChoices;
    for (auto i = static_cast<std::size_t>(random.below(static_cast<int>(stride))); i < third; i += stride) {
      for (const bool up : {true, false}) {
        // The number of seeds stays near the relaxation's, or the hot spot of every whole seed would bar it.
        if (up ? seeds_gained > 0.5 : seeds_gained < -0.5) continue;
        const int column = up ? fractional[i] : fractional[fractional.size() - 1 - i];
        const double step = (up ? 1.0 : 0.0) - values[column];
        if (const double deviation = dose.deviation_after(column, step); deviation < least_deviation) {
          least_deviation = deviation;
          best = {column, up};
          best_step = step;
        }
      }
    }
    dose.shift(best.column, best_step);
    seeds_gained += best_step;
    std::erase(fractional, best.column);
    steps.push_back(best);
    meter.charge(4.0 * 2 * kChoices * problem.points());
  }
  return steps;
}

Selection round_plan(const Problem& problem, std::span<const float> values, WorkMeter& meter, Random random) {
  Selection wanted;
  for (int column = 0; column < problem.columns(); ++column) {
    if (values[column] >= 1 - kWhole) wanted.push_back(column);
  }
  for (const RoundingStep& step : rounding_steps(problem, values, 1, meter, random)) {
    if (step.up) wanted.push_back(step.column);
  }
  return repaired(problem.layout(), wanted);
}

}  // namespace seedplan
