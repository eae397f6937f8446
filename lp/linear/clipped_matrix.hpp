#pragma once

#include <vector>

#include "brachy/base/aligned.hpp"
#include "brachy/problem/problem.hpp"
#include "brachy/problem/scales.hpp"

namespace seedplan {

/// The problem in single precision and in its own scales, for ClippedBound. Any thread may read it once it is filled.
struct ClippedMatrix {
  explicit ClippedMatrix(const Problem& source);
  /// Copies the doses at a run of points. Different runs may be filled at once.
  void fill_points(int first, int end);

  const float* column(int index) const { return doses.data() + static_cast<std::size_t>(index) * points; }

  const Problem& problem;
  Scales scales;
  int points;  ///< With padding.
  AlignedVector<float> doses;
  std::vector<float> lower, upper;
  std::vector<float> weight;  ///< The upper rows, then the lower rows.
  std::vector<float> mass;    ///< The sum of a point's doses and bounds, to which its rounding errors are relative.
  std::vector<int> hottest_column;
};

}  // namespace seedplan
