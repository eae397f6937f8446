#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solver/api/figures/plan_figures.hpp"
#include "solver/api/figures/run_record.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/input/plan_input.hpp"

namespace seedplan {

/// One plan, or two to compare, in one case and under one prescription.
struct Judgement {
  LoadedCase loaded;
  std::vector<JudgedPlan> plans;
  std::optional<Model> model;  ///< In which the plans get a penalty.
  RunRecord record;
  std::vector<std::optional<double>> claimed_penalties;  ///< For each plan that is a general solver's solution.
};

/// Puts plans from any source in a case, with a plan file's own case settings where `settings` has none. Without a
/// source (null), there are no contours. It is quick, and throws InputError.
Judgement place_plans(const CaseSource* source, std::span<const PlanInput> files, RunSettings settings,
                      const Warn& warn = {});

/// Gives the placed plans their figures, penalties and displacement trials.
void judge_plans(Judgement& judgement, const Warn& warn = {});

std::string judgement_text(const Judgement& judgement);
Json judgement_json(const Judgement& judgement);

}  // namespace seedplan
