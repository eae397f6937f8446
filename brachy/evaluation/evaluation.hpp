#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/dvh.hpp"
#include "brachy/evaluation/goal.hpp"

namespace seedplan {

/// The paper's Table 3, for the case's points of one kind or for one named extra region.
struct GroupScore {
  std::string name;
  int points = 0;
  double percent_below = 0;
  double percent_above = 0;

  double percent_in_bounds() const { return 100 - percent_below - percent_above; }
};

/// The paper's Table 4: a grid in each of the target's contoured planes, which no model sees.
struct PlaneCoverage {
  std::size_t points = 0;
  double spacing_mm = 0;
  double lower_percent = 0;  ///< L: the points with at least the prescription.
  double upper_percent = 0;  ///< U: the points with at most 150% of it.
};

/// The volumes inside three isodose surfaces, in whatever tissue.
struct IsodoseVolumes {
  double v100_cc = 0;
  double v150_cc = 0;
  double v200_cc = 0;
};

struct MeasuredValue {
  Metric metric;
  double value = 0;
};

struct StructureDose {
  std::string label;  ///< "target", "urethra" or "rectum", or else the structure's name.
  std::string name;
  int number = 0;
  Dvh dvh;
  std::vector<MeasuredValue> values;  ///< The usual metrics for the organ, then those asked for.
};

struct QualityIndices {
  double conformity = 0;           ///< The prescription isodose's volume over the target's.
  double conformation_number = 0;  ///< The share of the target that is covered, times the share of the isodose in it.
  double homogeneity = 0;          ///< 1 - V150 / V100 in the target.
};

struct EvaluationRequest {
  std::vector<Goal> goals;
  std::vector<Measure> measures;
  /// Leaves out the plane coverage, the isodose volumes and the indices, which take most of the time.
  bool brief = false;
};

/// Each optional part is absent where the case lacks what it needs.
struct Evaluation {
  double prescription_gy = 0;
  int seeds = 0;
  int needles = 0;          ///< The distinct x and y among the seeds that are not yet implanted.
  bool on_template = true;  ///< Otherwise `needles` only counts columns.
  std::vector<int> seeds_of_type;
  std::optional<double> total_strength_u;  ///< A dose table has no strength.
  std::vector<GroupScore> groups;
  std::optional<PlaneCoverage> coverage;
  std::vector<StructureDose> structures;
  std::optional<IsodoseVolumes> isodose_volumes;
  std::optional<QualityIndices> indices;
  std::vector<GoalResult> goals;

  /// Null where no structure has that label.
  const StructureDose* find(std::string_view label) const;
};

/// Judges the case's implanted seeds together with `planned`, which may lie anywhere. Throws InputError for a goal
/// or measure that names an unknown structure.
Evaluation evaluate(const Case& input, std::span<const PlacedSeed> planned, const EvaluationRequest& request = {});

/// Warns where the target's dose is so far from the prescription that a slip is likely.
void warn_of_dose(const Evaluation& evaluation, const std::string& plan_name, const Warn& warn);

/// A plan's seeds as evaluate() takes them: without those already implanted.
std::vector<PlacedSeed> planned_seeds(const Case& input, std::span<const Seed> seeds);

/// The implanted seeds, then the planned ones.
std::vector<PlacedSeed> with_implanted(const Case& input, std::span<const PlacedSeed> planned);

}  // namespace seedplan
