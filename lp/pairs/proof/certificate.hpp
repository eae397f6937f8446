#pragma once

#include <limits>
#include <span>
#include <vector>

#include "lp/pairs/model/subproblem.hpp"

namespace seedplan {

/// Duals of the pair relaxation, in the 0-1 variables. Any numbers at all give a valid bound.
struct PairDuals {
  /// For each row, in the order of PatternBlock's moments: the coefficients of a quadratic in its near variables, then
  /// those of a linear function of them that multiplies the far part.
  std::vector<float> rows;
  /// A matrix over (1, x), of which the lower triangle is read: the multipliers of x_j x_k ≥ 0, and on the diagonal
  /// those of x_j = x_j².
  std::vector<float> products;
};

/// For every plan x of the subproblem that meets the rules and is below the cutoff,
///     value(x) ≥ (1, x)ᵀ form (1, x) + xᵀ dropped x - margin,
/// where no entry of `dropped` is negative and the margin covers all rounding.
struct Minorant {
  int size = 0;
  std::vector<double> form;
  std::vector<double> dropped;
  double margin = 0;
};

Minorant minorant_of(const Subproblem& problem, const PairDuals& duals, bool parallel = false);

/// Adding shift · Σ (x_j² - x_j) changes nothing for a 0-1 plan, and can make the form convex.
struct Convexifier {
  double shift = 0;
  double reserve = 0;  ///< What to add to it, should rounding spoil the convexity.
  double expected_bound = -std::numeric_limits<double>::infinity();  ///< Not rigorous.
};

/// The best shift, found in single precision around `values`, a relaxed plan over (1, x).
Convexifier choose_shift(const Minorant& minorant, std::span<const float> values);

/// A proven bound on the value, with each index in the matrices whose other value would reach `cutoff`. The bound is
/// minus infinity where nothing could be proved.
Proof certify(const Minorant& minorant, const Convexifier& convexifier, double cutoff, bool with_fixings,
              const Deadline& deadline = {});

}  // namespace seedplan
