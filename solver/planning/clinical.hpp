#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/usual_goals.hpp"
#include "solver/planning/clinical_terms.hpp"
#include "solver/solve.hpp"

namespace seedplan {

/// The clinical model before any refinement: the case with point groups that stand for the goals.
/// Throws InputError where the case has no target contours.
Case clinical_case(const Case& input, const ClinicalAims& aims);

/// A changed case in which goals that were missed may be met.
struct Remedy {
  std::string change;  ///< As the user would ask for it.
  Case input;
};

/// Gives the remedies worth trying for a plan that misses a goal.
using RemedySource = std::function<std::vector<Remedy>(std::span<const Seed> seeds)>;

struct ClinicalPlan {
  Case sampled;  ///< The last model. The plan's penalty and bound are about this case, not about the goals.
  Plan plan;
};

/// Solves in rounds within the limits of `options`, moving points and weights between them, and returns the plan
/// that does best by the goals on the evaluation's fine sample. Progress reports follow the current round's model.
/// Where a goal stays missed, a part of the limits goes to the remedies, and the plan's advice tells how they did.
ClinicalPlan solve_clinical(const Case& input, const ClinicalAims& aims, const SolveOptions& options,
                            const SolveControl& control = {}, const RemedySource& remedies = {});

}  // namespace seedplan
