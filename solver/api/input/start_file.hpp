#pragma once

#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/plan.hpp"
#include "solver/api/input/plan_input.hpp"

namespace seedplan {

/// The seeds of a plan file, a CSV list, an RT Plan or a general solver's solution. Those of an RT Plan that names
/// no known source are taken to be of the case's first type.
SavedPlan read_seeds(const PlanInput& file, const LoadedCase& loaded, const Warn& warn);

/// The same on the case's positions.
std::vector<Seed> read_start(const PlanInput& file, const LoadedCase& loaded, const Warn& warn);

}  // namespace seedplan
