#pragma once

#include <span>
#include <vector>

#include "lp/linear/conditional_cover.hpp"

namespace seedplan {

/// The lower row of a point that has one, tightened by its floor.
Row lower_row(const ConditionalCovers& covers, int point);

/// Cuts that say: while this seed is in and the points around are covered, this point is too hot.
/// In Model 2 they bound the point's overdose; in Model 1 they are conflicts among a seed, the point's upper bound
/// and other points' lower bounds.
std::vector<Row> hot_spot_cuts(const ConditionalCovers& covers, int point, int round, std::span<const float> values,
                               WorkMeter& meter);

/// Cuts that say: while this seed is in and the points around are covered, this point gets more than it needs, and
/// that surplus cannot make up for the plans without the seed.
std::vector<Row> surplus_cuts(const ConditionalCovers& covers, int point, int round, std::span<const float> values,
                              WorkMeter& meter);

}  // namespace seedplan
