#include "solver/planning/clinical_terms.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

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
constexpr int kHotSpotPointsBesideDisplaced = 1500;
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
  term.miss_weight = term.first_weight;
  // Dose beyond the prescription is wanted only as far as the goal asks.
  term.worth =
      goal.at_least && term.dose_gy > 1.001 * input.prescription_gy ? 0.05 * term.first_weight : term.first_weight;
  const bool is_target = term.structure == find_structure(input.anatomy, "target");
  const int coverage_points = goal.measure.displaced ? kDisplacedCoveragePoints : kCoveragePoints;
  term.points = !is_target ? kOrganPoints : goal.at_least ? coverage_points : kHotSpotPoints;
  return term;
}

// Beside displaced coverage a goal as planned is a constraint, whose weight may fall until it binds.
void make_a_constraint(ClinicalTerm& term, bool is_of_target, double prescription_gy) {
  if (!is_of_target) {
    term.worth *= 0.1;
  } else if (term.goal.at_least) {
    term.most_points = std::exchange(term.points, kCoveragePointsBesideDisplaced);
    term.worth = std::min(term.worth, 0.2 * term.miss_weight);
    // Displaced coverage helps a goal at the prescription, but one above it must win against the hot spots alone.
    term.first_weight *= term.dose_gy > 1.001 * prescription_gy ? 5 : 1;
  } else {
    // Hot spots are what robust coverage costs. Each percent less is much dearer below half of the target, and in a
    // small gland, which has more surface for its volume.
    term.points = kHotSpotPointsBesideDisplaced;
    term.worth *= 0.4;
    term.first_weight *= std::clamp(std::pow(0.5 / (term.allowed_share + 0.001), 5), 0.5, 3.5) *
                         std::clamp(50 / volume_cc(*term.structure), 0.5, 2.2);
  }
}

void make_robust(std::vector<ClinicalTerm>& terms, const Case& input) {
  const Structure* target = find_structure(input.anatomy, "target");
  bool has_displaced_coverage = false;
  for (ClinicalTerm& term : terms) {
    if (!term.goal.measure.displaced) {
      make_a_constraint(term, term.structure == target, input.prescription_gy);
    } else if (term.structure == target && term.goal.at_least && term.dose_gy == input.prescription_gy) {
      has_displaced_coverage = true;
      term.worth = term.first_weight = std::max(term.first_weight, 1.0);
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
  // A strand that strays lies along the urethra for all its length, so there the rarer, higher doses count.
  if (input.rules.strand_pitch_mm) {
    prefer("urethra V140 displaced <= 0", 0.1);
  } else {
    prefer("urethra V130 displaced <= 0", 0.03);
  }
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
