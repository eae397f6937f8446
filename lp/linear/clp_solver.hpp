#pragma once

#include <cstdint>

#include "brachy/base/work.hpp"
#include "lp/linear/program.hpp"

namespace seedplan {

/// The entry of RelaxedPoint::basis for a basic variable or a slack row.
inline constexpr std::uint8_t kBasicStatus = 1;

struct ClpOutcome {
  Proof proof;  ///< Valid whatever Clp did, and empty where it failed.
  bool solved = false;
  int iterations = 0;
};

/// Solves the relaxation by Clp's dual simplex method, from the point's basis where it has one. Clp sees no fixed
/// columns, and only the rows that bind at the point or are violated on the way. It stops after `most_work`.
/// The point changes only where it is solved. Threads may call this at once.
ClpOutcome solve_with_clp(const Program& program, const Domain& domain, double cutoff, double most_work,
                          RelaxedPoint& point, WorkMeter& meter);

}  // namespace seedplan
