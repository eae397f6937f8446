#pragma once

#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/evaluation/goal.hpp"

namespace seedplan {

/// What the clinical model plans for.
struct ClinicalAims {
  std::vector<Goal> goals;  ///< As stated. The usual ones that they do not replace count too, but yield to them.
  bool robust = true;       ///< Whether the goals' slack goes into the coverage that is left when needles miss.
};

/// A dose that only a share of a structure may be on the wrong side of. Weights are per percent of its volume.
struct ClinicalTerm {
  enum class Role {
    stated,      ///< A goal of the user's.
    usual,       ///< A goal that is always judged.
    preference,  ///< No goal: less of it is better.
  };
  Goal goal;
  Role role = Role::preference;
  const Structure* structure = nullptr;
  double dose_gy = 0;
  double allowed_share = 0;
  double worth = 0;         ///< The weight by which plans that meet the goals are ranked, and the least that it gets.
  double miss_weight = 0;   ///< The weight of what lies beyond the allowance, by which plans that miss are ranked.
  double first_weight = 0;  ///< Where the rounds start.
  int points = 0;
  int most_points = 0;  ///< Where it is more, the points grow with the weight up to this.
};

/// The goals' terms, then the preferences. They point into the case's anatomy. Throws InputError where the case has no
/// target contours.
std::vector<ClinicalTerm> clinical_terms(const Case& input, const ClinicalAims& aims);

}  // namespace seedplan
