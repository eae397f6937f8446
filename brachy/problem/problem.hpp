#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "brachy/base/deadline.hpp"
#include "brachy/case/case.hpp"
#include "brachy/problem/layout.hpp"
#include "brachy/problem/objective.hpp"

namespace seedplan {

/// All that the optimiser sees. It never changes, so any thread may read it.
class Problem {
 public:
  /// `dose_gy` holds one column after another, each with a finite, non-negative dose for every point.
  Problem(Objective objective, Layout layout, std::vector<Vec3> points_mm, std::shared_ptr<const double[]> dose_gy);

  const Objective& objective() const { return objective_; }
  const Layout& layout() const { return layout_; }
  const std::vector<Vec3>& points_mm() const { return points_mm_; }
  int points() const { return static_cast<int>(points_mm_.size()); }
  int columns() const { return layout_.columns(); }
  const PointGoal& goal(int point) const { return objective_.goals[point]; }

  std::span<const double> column(int column) const {
    return {dose_gy_.get() + static_cast<std::size_t>(column) * points_mm_.size(), points_mm_.size()};
  }
  double dose(int point, int column_index) const { return column(column_index)[point]; }

  std::vector<double> total_dose(std::span<const int> selection) const;
  /// The dose penalty plus the needle and seed costs, in double precision.
  double penalty(std::span<const int> selection) const;

 private:
  Objective objective_;
  Layout layout_;
  std::vector<Vec3> points_mm_;
  std::shared_ptr<const double[]> dose_gy_;
};

/// Computes the dose matrix, on the threads of the calling task arena.
Problem make_problem(const Case& input, Model model);
/// The same on the case's layout, or nothing where the deadline passes first.
std::optional<Problem> make_problem(const Case& input, Model model, Layout layout, const Deadline& deadline);

/// The penalty of any seeds on the case's positions, without the dose matrix. The implant rules are not checked.
double plan_penalty(const Case& input, Model model, std::span<const Seed> seeds);

}  // namespace seedplan
