#include "tools/loaded_case.hpp"

#include <fmt/core.h>

#include <utility>

#include "brachy/base/errors.hpp"
#include "solver/planning/clinical.hpp"

namespace seedplan {

Settings LoadedCase::settings(const Options& options) const {
  Settings all = options.settings();
  all.insert(all.end(), assumed.begin(), assumed.end());
  return all;
}

void LoadedCase::prepare_goals() {
  if (!paper_only_flag.empty()) {
    throw InputError(fmt::format("{} has no meaning in the clinical model; use --goal, or --model 1", paper_only_flag));
  }
  if (goals.empty()) goals = usual_goals(input.anatomy);
}

Plan LoadedCase::solve(Model model, const SolveOptions& options, const SolveControl& control) {
  if (model.kind != ModelKind::clinical) return seedplan::solve(input, model, options, control);
  prepare_goals();
  ClinicalPlan result = solve_clinical(input, goals, options, control);
  // The rest stays untouched, since the thread that saves plans may still be reading it.
  input.point_groups = std::move(result.sampled.point_groups);
  input.rules.needle_cost = result.sampled.rules.needle_cost;
  return std::move(result.plan);
}

void LoadedCase::prepare(Model model) {
  if (model.kind != ModelKind::clinical) return;
  prepare_goals();
  input = clinical_case(input, goals);
}

}  // namespace seedplan
