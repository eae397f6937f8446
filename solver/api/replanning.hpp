#pragma once

#include <string>
#include <vector>

#include "brachy/io/text/json.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/input/plan_input.hpp"
#include "solver/planning/replan.hpp"
#include "solver/solve.hpp"

namespace seedplan {

constexpr double kUsualReplanSeconds = 1.5;

/// What remains of an implant that is partly done.
struct Replanning {
  LoadedCase loaded;                ///< With the implanted seeds, and with the limits for the rest.
  std::vector<PlacedSeed> pending;  ///< The old plan's seeds that are not yet in.

  std::vector<Seed> start;  ///< The same on the case's positions.

  Plan solve(SolveControl control = {});
  /// Against the rest of the old plan.
  std::vector<SeedChange> changes(const Plan& plan) const;
};

/// What `settings` lacks carries over from `of_the_case`, and else from the old plan's case settings and model. A limit
/// on needles or seeds that carries over was for the whole implant; one in `settings` is for what remains. Throws
/// InputError.
Replanning prepare_replanning(const CaseSource& source, const PlanInput& old_plan, const PlanInput& implanted,
                              const RunSettings& settings, const Warn& warn = {}, const Settings& of_the_case = {});

/// Needle by needle, for the theatre.
std::string changes_text(const std::vector<SeedChange>& changes, const Case& input);
Json changes_json(const std::vector<SeedChange>& changes, const Case& input);

}  // namespace seedplan
