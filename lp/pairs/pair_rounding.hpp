#pragma once

#include "brachy/base/random.hpp"
#include "lp/pairs/pair_bound.hpp"

namespace seedplan {

/// Draws seeds one at a time with the relaxation's probabilities, and after each draw moves the others' by their
/// covariances. The likeliest seeds come first. The result may break implant rules.
Selection draw_from_pairs(const PairModel& model, const PairState& state, Random& random, WorkMeter& meter);

}  // namespace seedplan
