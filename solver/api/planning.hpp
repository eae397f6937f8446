#pragma once

#include "solver/api/input/loaded_case.hpp"
#include "solver/solve.hpp"

namespace seedplan {

/// Solves the case's model under its settings. The clinical model leaves its last sampled model in `loaded.input`,
/// which the plan's figures are about.
Plan solve_case(LoadedCase& loaded, const SolveControl& control = {});

/// Makes `loaded.input` the case of its model without solving, as for export. Only the clinical model changes it.
void prepare_model(LoadedCase& loaded);

/// Gives the clinical model's goals: the stated ones, then the usual ones that they do not replace.
void prepare_goals(LoadedCase& loaded);

}  // namespace seedplan
