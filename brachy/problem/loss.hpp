#pragma once

#include <stdexcept>

namespace seedplan {

/// How the points' misses add up to a penalty.
enum class Loss {
  count,   ///< The sum of the weights of the missed bounds.
  linear,  ///< The sum of weight times Gy outside the bounds.
  power,   ///< The q-norm of weight times Gy outside the bounds, for 1 < q < infinity.
  worst,   ///< The largest weight times Gy outside the bounds.
};

/// What bounds and heuristics may assume of a loss. They ask these, never for a loss by name; code that needs a
/// formula for each loss switches over all of them, so that the compiler names every place that a new loss must visit.
struct LossTraits {
  bool counts_misses;     ///< A miss costs its weight, whatever its size.
  bool sums_deviations;   ///< The penalty is the plain sum of weight times Gy.
  bool adds_over_points;  ///< The penalty is a sum of one term for each point.
  bool is_norm;           ///< The penalty is a norm, other than the sum, of weight times Gy.
  bool takes_worst;       ///< Only the largest term counts.
  bool takes_powers;      ///< Pricing a point needs Objective::q.
  bool has_linear_model;  ///< A mixed-integer linear program states it exactly.
  bool is_about_ranges;   ///< Whether a plan beats a cutoff depends only on which dose ranges it keeps.
};

constexpr LossTraits traits_of(Loss loss) {
  switch (loss) {
    case Loss::count:
      return {.counts_misses = true, .adds_over_points = true, .has_linear_model = true, .is_about_ranges = true};
    case Loss::linear:
      return {.sums_deviations = true, .adds_over_points = true, .has_linear_model = true};
    case Loss::power:
      return {.is_norm = true, .takes_powers = true};
    case Loss::worst:
      return {.is_norm = true, .takes_worst = true, .has_linear_model = true, .is_about_ranges = true};
  }
  throw std::logic_error("a loss without traits");
}

}  // namespace seedplan
