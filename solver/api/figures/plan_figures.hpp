#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/evaluation/robustness.hpp"
#include "brachy/io/text/json.hpp"
#include "solver/api/figures/text_table.hpp"

namespace seedplan {

/// A plan that was read from a file, as a model sees it.
struct ModelScore {
  Model model;
  double penalty = 0;
};

/// The target's mean coverage over misplaced implants, in percent.
struct DisplacedCoverage {
  double v100 = 0;
  double d90 = 0;
};

/// Nothing without a target. The trials are ones that no search sees.
std::optional<DisplacedCoverage> displaced_coverage(const Case& input, std::span<const PlacedSeed> planned);

/// A plan with all that has been found out about it.
struct JudgedPlan {
  std::string name;
  Case input;  ///< With the plan's own seed types, prescription and implanted seeds.
  std::vector<PlacedSeed> planned;
  Evaluation evaluation;
  std::optional<Plan> solved;  ///< Where this run made it.
  std::optional<ModelScore> score;
  std::optional<Robustness> robustness;
  std::optional<DisplacedCoverage> displaced;
  std::vector<std::string> broken_rules;
  std::vector<std::string> organ_crossings;
};

/// Gives an evaluated plan its displaced coverage, its broken rules and its needles through organs.
void check_plan(JudgedPlan& plan);

/// The goals of one or two plans. It has no rows where there are none.
TextTable goal_table(std::span<const JudgedPlan> plans);
/// The other figures of one plan, or of two side by side with their difference.
std::vector<TextTable> figure_tables(std::span<const JudgedPlan> plans);

/// Such as "74 seeds in 22 needles, 37.0 U in all, for 145 Gy".
std::string implant_text(const JudgedPlan& plan);
/// How the solve ended and what its bound covers, in a sentence or two.
std::string solver_text(const Plan& plan);
/// A few lines on a plan that was just solved.
std::string summary_text(const JudgedPlan& plan);

Json figures_json(const JudgedPlan& plan);

}  // namespace seedplan
