#include "solver/planning/clinical_terms.hpp"

#include <algorithm>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/evaluation/usual_goals.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostGoals = 32;
// Coverage hangs on the last percent or two of the target, so it gets most of the points.
constexpr int kCoveragePoints = 2400;
constexpr int kHotSpotPoints = 1000;
constexpr int kOrganPoints = 300;
// A displaced point is also a single trial, so it takes more of them. Few are then needed for coverage as planned.
constexpr int kDisplacedCoveragePoints = 4000;
constexpr int kCoveragePointsBesideDisplaced = 800;
// Seeds that are in have made hot spots that no plan can undo, but cold spots can still be filled.
constexpr double kCoverageGainInReplans = 4;

ClinicalTerm term_for(const Goal& goal, ClinicalTerm::Role role, const Case& input) {
  ClinicalTerm term{goal, role, find_structure(input.anatomy, goal.measure.structure)};
  if (term.structure == nullptr) return term;
  // A mean dose is steered by its median.
  const double limit_gy = goal.measure.metric.unit == Unit::gy ? goal.limit : goal.limit / 100 * input.prescription_gy;
  const DvhCorner corner =
      corner_of(goal, volume_cc(*term.structure), input.prescription_gy).value_or(DvhCorner{limit_gy, 0.5});
  term.dose_gy = corner.dose_gy;
  term.allowed_share = goal.at_least ? 1 - corner.share : corner.share;
  // Using up any goal's whole allowance costs about the same, and V100 >= 98 gets the weight 1.
  term.first_weight = 0.03 / (term.allowed_share + 0.01);
  if (goal.at_least && !input.implanted.empty()) term.first_weight *= kCoverageGainInReplans;
  // Dose beyond the prescription is wanted only as far as the goal asks.
  term.worth =
      goal.at_least && term.dose_gy > 1.001 * input.prescription_gy ? 0.05 * term.first_weight : term.first_weight;
  const bool is_target = term.structure == find_structure(input.anatomy, "target");
  const int coverage_points = goal.measure.displaced ? kDisplacedCoveragePoints : kCoveragePoints;
  term.points = !is_target ? kOrganPoints : goal.at_least ? coverage_points : kHotSpotPoints;
  return term;
}

// Displaced coverage is what counts. The target's goals become constraints, whose weights may fall until they bind.
void make_robust(std::vector<ClinicalTerm>& terms, const Case& input) {
  const Structure* target = find_structure(input.anatomy, "target");
  bool has_displaced_coverage = false;
  for (ClinicalTerm& term : terms) {
    if (term.structure != target) continue;
    if (term.goal.measure.displaced) {
      has_displaced_coverage |= term.goal.at_least && term.dose_gy == input.prescription_gy;
      if (term.goal.at_least && term.dose_gy == input.prescription_gy)
        term.worth = term.first_weight = std::max(term.first_weight, 1.0);
    } else if (term.goal.at_least) {
      term.points = kCoveragePointsBesideDisplaced;
      term.worth = std::min(term.worth, 0.3 * term.first_weight);
    } else {
      term.worth *= 0.4;
      term.first_weight *= 1.5;
      term.points = 1500;
    }
  }
  const auto prefer = [&](const char* text, double weight) {
    ClinicalTerm term = term_for(parse_goal(text), ClinicalTerm::Role::preference, input);
    if (term.structure == nullptr) return;
    if (term.goal.at_least && !input.implanted.empty()) weight *= kCoverageGainInReplans;
    term.worth = term.first_weight = weight;
    terms.push_back(term);
  };
  if (!has_displaced_coverage) prefer("target V100 displaced >= 100", 1);
  // Seeds crowd up to any organ that is judged only as planned.
  prefer("urethra V130 displaced <= 0", 0.03);
  if (const Structure* rectum = find_structure(input.anatomy, "rectum")) {
    // A cc of it weighs the same however much of the rectum was drawn.
    prefer("rectum V70 displaced <= 0", 0.01 * volume_cc(*rectum));
  }
}

}  // namespace

std::vector<ClinicalTerm> clinical_terms(const Case& input, const ClinicalAims& aims) {
  if (find_structure(input.anatomy, "target") == nullptr) {
    throw InputError("the clinical model needs the target's contours; use a structure set, or another --model");
  }
  limits::check(static_cast<double>(aims.goals.size()), kMostGoals, "goals");
  std::vector<ClinicalTerm> terms;
  for (const Goal& goal : with_usual_goals(aims.goals, input.anatomy)) {
    terms.push_back(term_for(
        goal, terms.size() < aims.goals.size() ? ClinicalTerm::Role::stated : ClinicalTerm::Role::usual, input));
  }
  std::erase_if(terms, [](const ClinicalTerm& term) { return term.structure == nullptr; });
  if (aims.robust && input.placement_errors != PlacementErrors{0, 0}) make_robust(terms, input);
  return terms;
}

}  // namespace seedplan
