#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/model.hpp"
#include "brachy/problem/loss.hpp"

namespace seedplan {

/// A bound counts as missed only when the dose is further outside it than this.
inline constexpr double kDoseToleranceGy = 1e-6;

/// What one point asks of the planned seeds. Dose from seeds already implanted is taken off the bounds, so they
/// may be negative. A side without a bound has weight 0 and a finite stand-in for the bound.
struct PointGoal {
  double lower_gy = 0;
  double upper_gy = 0;
  double under_weight = 0;
  double over_weight = 0;

  double missed_weight(double dose_gy) const {
    return (lower_gy - dose_gy > kDoseToleranceGy ? under_weight : 0) +
           (dose_gy - upper_gy > kDoseToleranceGy ? over_weight : 0);
  }
  double weighted_deviation(double dose_gy) const {
    return under_weight * std::max(lower_gy - dose_gy, 0.0) + over_weight * std::max(dose_gy - upper_gy, 0.0);
  }
};

/// The one definition of every model's dose penalty.
struct Objective {
  Loss loss = Loss::count;
  double q = 1;                  ///< The exponent of Loss::power.
  std::vector<PointGoal> goals;  ///< In the order of the case's groups and points.

  LossTraits traits() const { return traits_of(loss); }
  double penalty(std::span<const double> dose_gy) const;
};

Objective make_objective(const Case& input, Model model);

/// The points of all groups, in order.
std::vector<Vec3> all_points(const Case& input);

}  // namespace seedplan
