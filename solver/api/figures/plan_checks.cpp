#include <array>

#include "brachy/case/broken_rules.hpp"
#include "solver/api/figures/plan_figures.hpp"

namespace seedplan {

std::optional<DisplacedCoverage> displaced_coverage(const Case& input, std::span<const PlacedSeed> planned) {
  const std::array measures{parse_measure("target V100"), parse_measure("target D90")};
  const std::vector<std::optional<double>> means = displaced_means(input, planned, measures);
  if (!means[0]) return std::nullopt;
  return DisplacedCoverage{means[0].value_or(0), means[1].value_or(0)};
}

void check_plan(JudgedPlan& plan) {
  // Seeds off any template are a record of where they came to lie.
  if (plan.evaluation.on_template) plan.displaced = displaced_coverage(plan.input, plan.planned);
  plan.broken_rules = broken_rules(plan.input, plan.planned);
  plan.organ_crossings = organ_crossings(plan.input, plan.planned);
}

}  // namespace seedplan
