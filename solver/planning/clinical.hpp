#pragma once

#include <span>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/goal.hpp"
#include "solver/solve.hpp"

namespace seedplan {

/// Target V100 >= 98 and V150 <= 40, urethra D10 <= 125 and rectum D2cc <= 80, for those that the anatomy has.
std::vector<Goal> usual_goals(const Anatomy& anatomy);

/// The clinical model before any refinement: the case with point groups that stand for the goals.
/// Throws InputError where the case has no target contours.
Case clinical_case(const Case& input, std::span<const Goal> goals);

struct ClinicalPlan {
  Case sampled;  ///< The last model. The plan's penalty and bound are about this case, not about the goals.
  Plan plan;
};

/// Solves in rounds within the limits of `options`, moving points and weights between them, and returns the plan
/// that does best by the goals on the evaluation's fine sample. Progress reports follow the current round's model.
ClinicalPlan solve_clinical(const Case& input, std::span<const Goal> goals, const SolveOptions& options,
                            const SolveControl& control = {});

}  // namespace seedplan
