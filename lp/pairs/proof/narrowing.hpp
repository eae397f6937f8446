// What a convex minorant says of the plans below a cutoff, which must be no higher than the one that it was made for.
#pragma once

#include <vector>

#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {

/// The variables, as indices in its subproblem's matrices, whose other value would reach the cutoff.
std::vector<Fixing> fixings_of(const ConvexMinorant& minorant, const Subproblem& problem, double cutoff,
                               WorkMeter& meter);

/// Narrows the range of each row's far part. The subproblem's domain must lie within the minorant's.
void narrow_far_ranges(const ConvexMinorant& minorant, double cutoff, bool parallel, WorkMeter& meter,
                       Subproblem& problem);

}  // namespace seedplan
