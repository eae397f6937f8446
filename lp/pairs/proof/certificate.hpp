#pragma once

#include <array>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "lp/pairs/kernels/spectrum.hpp"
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
///     value(x) ≥ (1, x)ᵀ form (1, x) + xᵀ dropped x + surplus[j][x_j] - margin
/// for any one j, where no entry of `dropped` or `surplus` is negative and the margin covers all rounding.
struct Minorant {
  int size = 0;
  std::vector<double> form;
  std::vector<double> dropped;
  std::vector<std::array<double, 2>> surplus;  ///< What the rows cost beyond their least, given a near variable.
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

/// A Minorant with its shift, proved convex. Its indices have no constant: they are those of `free`.
///     value(x) ≥ level + 2 slope · x + xᵀ A x + xᵀ dropped x + surplus[j][x_j],
/// where `curvature` is A in single precision. The level allows for any lack of convexity that rounding could hide.
struct ConvexMinorant {
  std::vector<int> free;  ///< The model's variables.
  double cutoff = 0;      ///< It holds for the plans below this value.
  double bound = 0;       ///< The least of its first three terms.
  double level = 0;
  std::vector<double> slope;
  SquareMatrix curvature, dropped;
  std::vector<double> column_sizes;  ///< The sums of |A|.
  std::vector<std::array<double, 2>> surplus;
  std::vector<float> centre;  ///< A relaxed plan, at which it is low.

  std::size_t bytes() const { return 2 * sizeof(float) * curvature.values.size(); }
};

/// Null where nothing could be proved. `values` is a relaxed plan over (1, x).
std::shared_ptr<const ConvexMinorant> certify(const Subproblem& problem, const Minorant& minorant,
                                              const Convexifier& convexifier, std::span<const float> values,
                                              double cutoff);

}  // namespace seedplan
