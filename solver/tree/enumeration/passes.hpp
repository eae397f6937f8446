#pragma once

#include <optional>

#include "solver/runtime/incumbent.hpp"
#include "solver/tree/nodes/node.hpp"

namespace seedplan {

/// An enumeration proves nothing until it ends, so a long one is preceded by passes against lower cutoffs. Each
/// finished pass is a bound, and takes a few times as long as the one before.
struct Pass {
  double cap = 0;   ///< The pass looks only at plans below this; infinite for the last.
  double work = 0;  ///< What it was planned to take.
};

struct PassRequest {
  const Problem& problem;
  const Domain& root;  ///< Propagated.
  const Incumbent& incumbent;
  double proved = 0;
  double last_work = 0;  ///< Of the pass before; 0 for none.
  double work_left = 0;
  bool closely = false;  ///< Estimate from larger samples.
};

Pass plan_pass(const PassRequest& request, std::span<const int> order, WorkMeter& meter);

/// The highest cap that the work left would reach, roughly.
double reach_of_passes(const PassRequest& request, std::span<const int> order, WorkMeter& meter);

}  // namespace seedplan
