#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/dose.hpp"
#include "brachy/evaluation/goal.hpp"

namespace seedplan {

/// How a plan does on the evaluation's fine sample.
struct ClinicalVerdict {
  std::vector<GoalResult> goals;
  std::vector<double> strain;  ///< For each term: the volume that breaks it, over the volume that may.
  double shortfall = 0;        ///< 0 where every goal is met.
  double cost = 0;             ///< Ranks plans of equal shortfall.

  bool is_better_than(const ClinicalVerdict& other) const {
    return shortfall != other.shortfall ? shortfall < other.shortfall : cost < other.cost;
  }
};

/// Turns dose-volume goals into Model 1. A goal allows a share of a structure to be on the wrong side of a dose, so it
/// becomes a term: points in that structure with that bound, whose weights add up to the term's weight times 100.
/// The penalty is then a weighted sum of percentages, and the weights act as the goals' Lagrange multipliers.
class ClinicalModel {
 public:
  /// `input` must outlive it. Throws InputError where it has no target contours.
  ClinicalModel(const Case& input, std::span<const Goal> goals);

  /// The case with the present weights. Each `draw` picks other points.
  Case sampled_case(std::uint64_t draw) const;
  ClinicalVerdict judge(std::span<const Seed> seeds);
  /// Raises the weights of the goals that the plan strains, and moves points to where its dose is near their bounds.
  void learn(std::span<const Seed> seeds, const ClinicalVerdict& verdict);

 private:
  struct Region {
    const Structure* structure = nullptr;
    double volume_cc = 0;
    std::vector<Vec3> pool;  ///< What the model's points are drawn from, in an order that keeps neighbours together.
    std::optional<VolumeSample> fine;
  };

  struct Term {
    Goal goal;
    bool is_asked = false;  ///< Otherwise it only keeps the plan sensible where the goals are silent.
    int region = 0;
    double dose_gy = 0;
    double allowed_share = 0;
    double first_weight = 0;
    double weight = 0;
    int points = 0;
    std::vector<double> closeness;  ///< For each point of the pool, how near recent plans' doses came to the bound.
  };

  void add_term(const Goal& goal, bool is_asked);
  PointGroup group_of(const Term& term, double phase) const;
  std::vector<PointGroup> kept_groups() const;

  const Case& input_;
  Case base_;  ///< What every sampled case has, whatever the goals.
  DoseCalculator calculator_;
  std::vector<Region> regions_;
  std::vector<Term> terms_;
};

}  // namespace seedplan
