#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/dose.hpp"
#include "solver/planning/clinical_judge.hpp"

namespace seedplan {

/// Turns dose-volume goals into Model 1. A goal allows a share of a structure to be on the wrong side of a dose, so it
/// becomes a term: points in that structure with that bound, whose weights add up to the term's weight times 100.
/// The penalty is then a weighted sum of percentages, and the weights act as the goals' Lagrange multipliers.
class ClinicalModel {
 public:
  /// `input` must outlive it. Throws InputError where it has no target contours.
  ClinicalModel(const Case& input, const ClinicalAims& aims, double most_detail = 1);

  const std::vector<ClinicalTerm>& terms() const { return terms_; }
  /// What every sampled case has, whatever the goals.
  const Case& base() const { return base_; }

  /// The case with the present weights. Each `draw` picks other points and displacements, `detail` times as many as
  /// usual.
  Case sampled_case(std::uint64_t draw, double detail = 1) const;
  /// Moves each goal's weight toward where the goal is just met, and moves points to where the plan's dose is near
  /// their bounds.
  void learn(std::span<const Seed> seeds, const ClinicalVerdict& verdict);
  /// The most seeds worth trying in the next round. It guides the search, and is no part of the model.
  std::optional<int> seed_cap() const { return seed_cap_; }

 private:
  /// What the rounds have learnt about a term.
  struct Learnt {
    double weight = 0;
    double gain = 1;  ///< Shrinks as the weight goes to and fro.
    double last_step = 0;
    double reach = 1;               ///< How far beyond its bound recent plans were, as a ratio of doses.
    std::vector<double> closeness;  ///< For each point of the pool, how near recent plans' doses came to the bound.
  };

  PointGroup group_of(const ClinicalTerm& term, const Learnt& learnt, double detail, double phase) const;
  std::vector<PointGroup> kept_groups() const;
  /// Returns whether the cap answers the strain, so that the weight need not.
  bool learn_seed_cap(int seeds, double strain);
  double wanted_step(const ClinicalTerm& term, const ClinicalVerdict::OfTerm& result, double gain) const;
  void learn_weights(int seeds, const ClinicalVerdict& verdict);

  const Case& input_;
  Case base_;
  DoseCalculator calculator_;
  std::vector<ClinicalTerm> terms_;
  std::vector<Learnt> learnt_;
  bool has_met_goals_ = false;
  std::optional<int> seed_cap_;
  /// What the model's points are drawn from, in an order that keeps neighbours together.
  std::map<const Structure*, std::vector<Vec3>> pools_;
};

}  // namespace seedplan
