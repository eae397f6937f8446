#include "solver/api/planning.hpp"

#include <fmt/format.h>

#include <utility>

#include "brachy/base/errors.hpp"
#include "solver/api/remedies.hpp"

namespace seedplan {
namespace {

ClinicalAims aims_of(const LoadedCase& loaded) {
  return {loaded.settings.model.goals, loaded.settings.model.robust.value_or(true)};
}

}  // namespace

Plan solve_case(LoadedCase& loaded, const SolveControl& control) {
  const Model model = loaded.model();
  const SolveOptions options = loaded.settings.solver.solve_options();
  if (model.kind != ModelKind::clinical) {
    if (loaded.settings.model.robust.value_or(false) && control.on_note)
      control.on_note("--robust changes only the clinical model");
    return solve(loaded.input, model, options, control);
  }
  prepare_goals(loaded);
  RemedySource remedies;
  // Once seeds are in, it is too late to change the implant.
  if (loaded.settings.model.tries_remedies && loaded.input.implanted.empty())
    remedies = [&](std::span<const Seed> seeds) { return remedies_for(loaded, seeds); };
  ClinicalPlan result = solve_clinical(loaded.input, aims_of(loaded), options, control, remedies);
  // The rest stays untouched, since the thread that saves plans may still be reading it.
  loaded.input.point_groups = std::move(result.sampled.point_groups);
  loaded.input.rules.needle_cost = result.sampled.rules.needle_cost;
  return std::move(result.plan);
}

void prepare_model(LoadedCase& loaded) {
  if (loaded.model().kind != ModelKind::clinical) return;
  prepare_goals(loaded);
  loaded.input = clinical_case(loaded.input, aims_of(loaded));
}

void prepare_goals(LoadedCase& loaded) {
  if (!loaded.paper_only_flag.empty()) {
    throw InputError(
        fmt::format("{} has no meaning in the clinical model; use --goal, or --model 1", loaded.paper_only_flag));
  }
  loaded.goals = with_usual_goals(loaded.settings.model.goals, loaded.input.anatomy);
}

}  // namespace seedplan
