#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "brachy/base/aligned.hpp"
#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "brachy/problem/scales.hpp"
#include "lp/linear/dose_floors.hpp"
#include "lp/linear/program.hpp"

namespace seedplan {

/// Asks how much dose a point must get from the rest of the plan, while one of some seeds close to it is in.
struct CoverQuestion {
  int point = 0;
  std::span<const int> seeds;
  double chance = 0;   ///< How much of the fractional plan holds one of the seeds.
  double clip_gy = 0;  ///< No seed's dose at the point counts for more.
  int round = 0;
};

/// supply . x + slacks >= demand, in every plan with one of the question's seeds. No coefficient is negative, and the
/// supply of every other seed is at least its clipped dose at the point.
struct ConditionalRow {
  std::vector<double> supply_gy;
  std::vector<Term> slacks;
  double demand_gy = 0;
};

/// Answers such questions by adding up the lower rows of other points. docs/linear-bounds.md has the proof.
class ConditionalCovers {
 public:
  /// The loss must be Loss::count or Loss::linear. The floors must outlive this, and may change between calls.
  ConditionalCovers(const Problem& problem, std::shared_ptr<const Variables> variables, const DoseFloors& floors);

  const Problem& problem() const { return problem_; }
  const Variables& variables() const { return *variables_; }
  const DoseFloors& floors() const { return floors_; }
  const Scales& scales() const { return scales_; }
  /// The least dose that is no miss; 0 for a point without a lower bound.
  double lower_gy(int point) const { return lower_gy_[point]; }

  /// How far the point can fall short of its lower bound.
  double shortfall_gy(int point) const { return std::max(lower_gy_[point] - floors_.floor_gy(point), 0.0); }
  /// What a seed counts for in the lower row of a point that can fall short by so much: its share of the floor, and
  /// of the rest of its dose no more than is needed.
  double counted_gy(int point, int column, double shortfall_gy) const {
    const double share_gy = floors_.share_gy(point, column);
    return share_gy + std::clamp(problem_.dose(point, column) - share_gy, 0.0, shortfall_gy);
  }

  /// The seeds of the fractional plan that give a point more than some dose, the hottest first.
  std::vector<int> hot_seeds(int point, double least_gy, std::span<const float> values) const;
  /// The row that says most about the fractional plan. Any thread may call this.
  std::optional<ConditionalRow> row(const CoverQuestion& question, std::span<const float> values,
                                    WorkMeter& meter) const;

 private:
  class Search;

  const Problem& problem_;
  std::shared_ptr<const Variables> variables_;
  const DoseFloors& floors_;
  Scales scales_;
  std::vector<double> lower_gy_;
  int stride_;
  AlignedVector<float> doses_;  ///< By columns, in prescriptions. It only guides the choice of rows.
};

}  // namespace seedplan
