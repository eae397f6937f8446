#include "solver/api/planning.hpp"

#include <fmt/core.h>

#include <utility>

#include "brachy/base/errors.hpp"
#include "solver/planning/clinical.hpp"

namespace seedplan {

Plan solve_case(LoadedCase& loaded, const SolveControl& control) {
  const Model model = loaded.model();
  const SolveOptions options = loaded.settings.solver.solve_options();
  if (model.kind != ModelKind::clinical) return solve(loaded.input, model, options, control);
  prepare_goals(loaded);
  ClinicalPlan result = solve_clinical(loaded.input, loaded.goals, options, control);
  // The rest stays untouched, since the thread that saves plans may still be reading it.
  loaded.input.point_groups = std::move(result.sampled.point_groups);
  loaded.input.rules.needle_cost = result.sampled.rules.needle_cost;
  return std::move(result.plan);
}

void prepare_model(LoadedCase& loaded) {
  if (loaded.model().kind != ModelKind::clinical) return;
  prepare_goals(loaded);
  loaded.input = clinical_case(loaded.input, loaded.goals);
}

void prepare_goals(LoadedCase& loaded) {
  if (!loaded.paper_only_flag.empty()) {
    throw InputError(
        fmt::format("{} has no meaning in the clinical model; use --goal, or --model 1", loaded.paper_only_flag));
  }
  if (loaded.goals.empty()) loaded.goals = usual_goals(loaded.input.anatomy);
}

}  // namespace seedplan
