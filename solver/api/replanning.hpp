#pragma once

#include <vector>

#include "solver/api/figures/change_list.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/input/plan_input.hpp"
#include "solver/planning/replan.hpp"
#include "solver/solve.hpp"

namespace seedplan {

constexpr double kUsualReplanSeconds = 1.5;

/// What remains of an implant that is partly done.
struct Replanning {
  LoadedCase loaded;  ///< With the implanted seeds, and with the limits for the rest.
  OldPlan old_plan;
  std::vector<Seed> start;  ///< Its pending seeds, each on the nearest open position.

  Plan solve(SolveControl control = {});
  /// Against the rest of the old plan.
  std::vector<SeedChange> changes(const Plan& plan) const;
};

/// What `settings` lacks carries over from `of_the_case`, and else from the old plan's case settings and model. A limit
/// on needles or seeds that carries over was for the whole implant; one in `settings` is for what remains. Throws
/// InputError.
Replanning prepare_replanning(const CaseSource& source, const PlanInput& old_plan, const PlanInput& implanted,
                              const RunSettings& settings, const Warn& warn = {}, const Settings& of_the_case = {});

}  // namespace seedplan
