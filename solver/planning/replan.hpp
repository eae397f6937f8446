#pragma once

#include <vector>

#include "solver/planning/clinical.hpp"

namespace seedplan {

/// The plan that is being carried out, and how freely it may change. Types are those of the case.
struct OldPlan {
  std::vector<PlacedSeed> as_planned;  ///< Every seed, where it was meant to be.
  std::vector<PlacedSeed> pending;     ///< Those that are not yet in.
  double change_cost = 0;              ///< For each needle that is moved, reloaded, dropped or added.
  bool whole_needles = false;          ///< See NeedleStock.
  /// In the clinical model a change costs at least this share of the coverage that has been lost.
  double share_of_loss = 0;
};

// These search for the least sum of a plan's own cost and that of its changes. The penalty that they report leaves the
// changes out, and the bound holds for every plan that meets the rules, however much it changes.
// The case must have an open position. They throw InfeasibleError where no plan is found.

/// In one of the paper's models. Half of the limits go to the bound.
Plan replan_in_model(const Case& input, Model model, const OldPlan& old_plan, const SolveOptions& options,
                     const SolveControl& control = {});

/// In the clinical model, with the costs of ReplanGoals. The bound is 0.
ClinicalPlan replan_clinically(const Case& input, const ClinicalAims& aims, const OldPlan& old_plan,
                               const SolveOptions& options, const SolveControl& control = {});

}  // namespace seedplan
