#pragma once

#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "brachy/case/plan.hpp"
#include "brachy/evaluation/dose.hpp"
#include "solver/planning/clinical_terms.hpp"

namespace seedplan {

/// How a plan does on samples that no model sees.
struct ClinicalVerdict {
  struct OfTerm {
    double value = 0;   ///< Of the goal's measure.
    bool met = true;    ///< A preference always is.
    double strain = 0;  ///< The volume that breaks the term, over the volume that may.
    double reach = 1;   ///< For a missed goal, the dose at its corner of the DVH over the dose asked for.
  };
  std::vector<OfTerm> terms;
  int stated_misses = 0;
  double shortfall = 0;  ///< 0 where every goal is met.
  double cost = 0;       ///< Ranks plans of equal shortfall.

  bool is_better_than(const ClinicalVerdict& other) const {
    return std::tie(stated_misses, shortfall, cost) < std::tie(other.stated_misses, other.shortfall, other.cost);
  }
};

/// Judges goals as planned on the evaluation's own fine sample. Displaced figures come from trials that neither the
/// models nor the reported figures use.
class ClinicalJudge {
 public:
  /// `base` has the costs and points that do not stand for terms. Both must outlive the judge.
  /// `detail` is that of the finest model.
  ClinicalJudge(const Case& base, std::span<const ClinicalTerm> terms, double detail);

  /// Draws the samples, once, before any plan is judged. Both use the threads of the calling task arena.
  void prepare();
  ClinicalVerdict judge(std::span<const Seed> seeds) const;

 private:
  /// The share of the term's volume that is expected on the wrong side of its dose.
  double displaced_share(const ClinicalTerm& term, std::span<const PlacedSeed> planned) const;

  struct Trials {
    PointGroup points;
    std::vector<double> implanted_gy;
  };

  const Case& base_;
  std::span<const ClinicalTerm> terms_;
  double detail_;
  DoseCalculator calculator_;
  std::map<const Structure*, VolumeSample> fine_;
  std::map<const Structure*, Trials> trials_;
};

}  // namespace seedplan
