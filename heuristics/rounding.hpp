#pragma once

#include <span>
#include <vector>

#include "brachy/base/random.hpp"
#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"

namespace seedplan {

struct RoundingStep {
  int column = 0;
  bool up = false;
};

/// Rounds a share of the fractional seeds, one at a time, each time the one that leaves the running dose closest to
/// its bounds. Rounding at 0.5 would drop nearly all of them, as relaxations spread each seed over several places.
std::vector<RoundingStep> rounding_steps(const Problem& problem, std::span<const float> values, double share,
                                         WorkMeter& meter, Random random);

/// A plan that meets the implant rules, from a fractional one.
Selection round_plan(const Problem& problem, std::span<const float> values, WorkMeter& meter,
                     Random random = Random(0));

}  // namespace seedplan
