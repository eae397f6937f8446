#pragma once

#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "brachy/problem/scales.hpp"
#include "lp/linear/program.hpp"

namespace seedplan {

/// Finds cuts that say: while this seed is in and the points around are covered, this point is too hot.
/// In Model 2 they bound the point's overdose; in Model 1 they are conflicts among a seed, the point's upper bound
/// and its neighbours' lower bounds. docs/algorithm.md proves them valid.
class HotSpotCuts {
 public:
  /// The loss must be Loss::count or Loss::linear.
  HotSpotCuts(const Problem& problem, std::shared_ptr<const Variables> variables);

  /// The violated cuts for a point. Any thread may call this.
  std::vector<Row> separate(int point, int round, std::span<const float> values, WorkMeter& meter) const;

 private:
  class Attempt;
  std::vector<int> neighbours_of(int point, int round) const;

  const Problem& problem_;
  std::shared_ptr<const Variables> variables_;
  Scales scales_;
};

}  // namespace seedplan
