#pragma once

#include "brachy/problem/objective.hpp"

namespace seedplan {

/// The units in which the optimiser's defaults are stated, so that they follow the problem's own.
struct Scales {
  double dose_gy = 1;  ///< The dose that the points ask for: the prescription, in the usual case.
  double weight = 1;   ///< The weight of an ordinary point.

  /// A point that weighs more than this is in effect a constraint, like Model 1's urethra.
  double heavy_weight() const { return 20 * weight; }
};

Scales scales_of(const Objective& objective);

}  // namespace seedplan
