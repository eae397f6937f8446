#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <cmath>
#include <limits>
#include <optional>

#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The shifted form is within `error` of its constant + |Lᵀ x + h|² - |h|², for every x between -1 and 1.
struct SumOfSquares {
  double offset_squared = 0;
  double error = 0;
};

// A Cholesky factor that exists in floating point is exact for a matrix within (n + 1) ε |L| |Lᵀ| of the one given
// (Higham, Accuracy and Stability of Numerical Algorithms, theorem 10.3). h is one more row of that factor.
std::optional<SumOfSquares> factored(const Minorant& minorant, double shift) {
  const Index n = minorant.size - 1;
  const Eigen::Map<const MatrixXd> form(minorant.form.data(), n + 1, n + 1);
  MatrixXd matrix = form.bottomRightCorner(n, n);
  matrix.diagonal().array() += shift;
  const Eigen::LLT<Eigen::Ref<MatrixXd>> cholesky(matrix);
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  const MatrixXd lower = cholesky.matrixL();
  VectorXd offset = form.col(0).tail(n).array() - shift / 2;
  lower.triangularView<Eigen::Lower>().solveInPlace(offset);
  const double magnitude = (lower.cwiseAbs().colwise().sum().transpose() + offset.cwiseAbs()).squaredNorm() +
                           form.cwiseAbs().sum() + 2 * static_cast<double>(n) * std::abs(shift);
  if (!std::isfinite(magnitude + minorant.margin)) return std::nullopt;
  return SumOfSquares{offset.squaredNorm(),
                      4 * static_cast<double>(n + 8) * std::numeric_limits<double>::epsilon() * magnitude};
}

ConvexMinorant shifted(const Minorant& minorant, double shift, const SumOfSquares& sum) {
  const int n = minorant.size - 1;
  const double level = minorant.form[0] - minorant.margin - sum.error;
  ConvexMinorant convex{.bound = level - sum.offset_squared,
                        .level = level,
                        .curvature = SquareMatrix(n),
                        .dropped = SquareMatrix(n),
                        .surplus = {minorant.surplus.begin() + 1, minorant.surplus.end()}};
  for (int j = 0; j < n; ++j) {
    const std::size_t row = static_cast<std::size_t>(j + 1) * minorant.size;
    convex.slope.push_back(minorant.form[row] - shift / 2);
    double& column_size = convex.column_sizes.emplace_back();
    for (int k = 0; k < n; ++k) {
      const double entry = minorant.form[row + k + 1] + (k == j ? shift : 0);
      convex.curvature[j][k] = static_cast<float>(entry);
      convex.dropped[j][k] = static_cast<float>(minorant.dropped[row + k + 1]);  // It was a float before.
      column_size += std::abs(entry);
    }
  }
  return convex;
}

}  // namespace

std::shared_ptr<const ConvexMinorant> certify(const Subproblem& problem, const Minorant& minorant,
                                              const Convexifier& convexifier, std::span<const float> values,
                                              double cutoff) {
  for (const double reserves : {0.0, 2.0, 30.0}) {
    const double shift = convexifier.shift + reserves * convexifier.reserve;
    const std::optional<SumOfSquares> sum = factored(minorant, shift);
    if (!sum) continue;
    auto convex = std::make_shared<ConvexMinorant>(shifted(minorant, shift, *sum));
    convex->free = problem.free;
    convex->cutoff = cutoff;
    convex->centre.assign(values.begin() + 1, values.end());
    return convex;
  }
  return nullptr;
}

}  // namespace seedplan
