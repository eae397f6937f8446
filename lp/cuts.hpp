#pragma once

#include <optional>
#include <vector>

#include "brachy/problem.hpp"
#include "brachy/scales.hpp"
#include "brachy/work.hpp"
#include "lp/program.hpp"

namespace seedplan {

/// Finds cuts that say: while this seed is in and the points around are covered, this point is too hot.
/// In Model 2 they bound the point's overdose; in Model 1 they are conflicts among a seed, the point's upper bound
/// and its neighbours' lower bounds. docs/algorithm.md proves them valid.
class HotSpotCuts {
 public:
  /// The loss must be Loss::count or Loss::linear.
  HotSpotCuts(const Problem& problem, std::shared_ptr<const Variables> variables);

  /// The most violated cut for a point, if any. Threads may work on different points at once.
  std::optional<Row> separate(int point, std::span<const float> values, WorkMeter& meter);

 private:
  class Attempt;
  const std::vector<int>& neighbours_of(int point, WorkMeter& meter);

  const Problem& problem_;
  std::shared_ptr<const Variables> variables_;
  Scales scales_;
  std::vector<std::vector<int>> neighbours_;  ///< The closest points with a lower bound, found on first use.
};

}  // namespace seedplan
