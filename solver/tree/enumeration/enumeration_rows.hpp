#pragma once

#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/model/domain.hpp"

namespace seedplan {

/// What is still undecided in a domain, as ranges for sums over its free columns. Each range is widened for
/// rounding, so a plan that misses one here also misses it exactly.
struct EnumerationRows {
  /// The loss must be Loss::count, or Loss::worst, whose cutoff makes a hard range of each point.
  EnumerationRows(const Problem& problem, const Domain& domain, double cutoff, WorkMeter& meter);

  int count() const { return static_cast<int>(weight.size()); }
  const float* column(int index) const { return steps.data() + static_cast<std::size_t>(index) * weight.size(); }

  std::vector<int> free_columns;
  int least_seeds = 0;  ///< Among the free columns.
  int most_seeds = 0;
  double settled_penalty = 0;
  std::vector<float> steps;  ///< Whole numbers, one free column after another.
  std::vector<float> lower;
  std::vector<float> upper;
  std::vector<double> weight;  ///< Infinite for a hard range.
};

}  // namespace seedplan
