#include "lp/linear/clipped_matrix.hpp"

#include <cmath>

#include "lp/linear/kernels.hpp"

namespace seedplan {

ClippedMatrix::ClippedMatrix(const Problem& source)
    : problem(source),
      scales(scales_of(source.objective())),
      points(round_up(source.points(), kFloatLanes)),
      doses(static_cast<std::size_t>(points) * source.columns()),
      lower(points),
      upper(points),
      weight(std::size_t{2} * points),
      mass(points),
      hottest_column(points) {
  const double tolerance_gy = source.objective().traits().counts_misses ? kDoseToleranceGy : 0;
  for (int p = 0; p < source.points(); ++p) {
    const PointGoal& goal = source.goal(p);
    lower[p] = static_cast<float>((goal.lower_gy - tolerance_gy) / scales.dose_gy);
    upper[p] = static_cast<float>((goal.upper_gy + tolerance_gy) / scales.dose_gy);
    weight[p] = static_cast<float>(goal.over_weight / scales.weight);
    weight[points + p] = static_cast<float>(goal.under_weight / scales.weight);
    mass[p] = std::abs(lower[p]) + std::abs(upper[p]);
  }
}

void ClippedMatrix::fill_points(int first, int end) {
  std::vector<float> hottest(end - first);
  const double per_gy = 1 / scales.dose_gy;
  for (int index = 0; index < problem.columns(); ++index) {
    const std::span<const double> dose_gy = problem.column(index);
    float* out = doses.data() + static_cast<std::size_t>(index) * points;
    for (int p = first; p < end; ++p) {
      out[p] = p < problem.points() ? static_cast<float>(dose_gy[p] * per_gy) : 0;
      mass[p] += out[p];
      if (out[p] > hottest[p - first]) {
        hottest[p - first] = out[p];
        hottest_column[p] = index;
      }
    }
  }
}

}  // namespace seedplan
