#pragma once

#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/io/plan_file.hpp"

namespace seedplan {

/// A saved plan's seeds where they really are, in the case's planning coordinates, with those already implanted first.
/// Types are as saved. Coordinates count before indices, so a case without positions will do where the plan has them.
std::vector<PlacedSeed> placed_seeds(const SavedPlan& plan, const Case& input);

/// A saved plan's planned seeds on the case's positions, to start a solve from. Each takes the free position nearest
/// to its coordinates, or to its own position where it has none, and the type nearest in dose.
/// Each kind of change gets a warning. Throws InputError where no seed lies near any position.
std::vector<Seed> seeds_on_template(const SavedPlan& plan, const Case& input, const Warn& warn = {});

}  // namespace seedplan
