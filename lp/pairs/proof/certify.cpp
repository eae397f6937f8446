#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// The shifted form is at least bound + |Lᵀ x + h|² for every x between 0 and 1.
struct SumOfSquares {
  MatrixXd lower;
  VectorXd offset;
  double bound = 0;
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
  SumOfSquares sum{cholesky.matrixL(), form.col(0).tail(n).array() - shift / 2};
  sum.lower.triangularView<Eigen::Lower>().solveInPlace(sum.offset);
  const double magnitude = (sum.lower.cwiseAbs().colwise().sum().transpose() + sum.offset.cwiseAbs()).squaredNorm() +
                           form.cwiseAbs().sum() + 2 * static_cast<double>(n) * std::abs(shift);
  sum.bound =
      form(0, 0) - sum.offset.squaredNorm() - minorant.margin - 4 * static_cast<double>(n + 8) * kEpsilon * magnitude;
  if (!std::isfinite(sum.bound)) return std::nullopt;
  return sum;
}

// The least of |Lᵀ x + h|² + 2 extra . x where x_j has a value. As |v|² ≥ 2 w . v - |w|² for any w, the solves that
// choose w need not be accurate.
double proved_rise(const SumOfSquares& sum, Index j, double value, const VectorXd& extra, const VectorXd& w) {
  VectorXd slopes = 2 * (sum.lower * w + extra);
  const double magnitude =
      2 * ((sum.lower.cwiseAbs() * w.cwiseAbs()).sum() + extra.sum() + sum.offset.cwiseAbs().dot(w.cwiseAbs())) +
      w.squaredNorm();
  const double own = std::exchange(slopes[j], 0) * value;
  return 2 * w.dot(sum.offset) - w.squaredNorm() + own + slopes.cwiseMin(0).sum() -
         4 * static_cast<double>(w.size() + 8) * kEpsilon * magnitude;
}

// A variable at 1 also pays for its products with the others, which the form has dropped.
std::vector<Fixing> fixings_of(const Minorant& minorant, const SumOfSquares& sum, double needed_rise,
                               const Deadline& deadline) {
  const Index n = minorant.size - 1;
  const auto lower = sum.lower.triangularView<Eigen::Lower>();
  const MatrixXd dropped = Eigen::Map<const MatrixXd>(minorant.dropped.data(), n + 1, n + 1).bottomRightCorner(n, n);
  const VectorXd centre = -lower.transpose().solve(sum.offset);
  std::vector<Fixing> fixings;
  for (Index j = 0; j < n && !deadline.passed(); ++j) {
    if (centre[j] > 0.15 && centre[j] < 0.7) continue;
    const double value = centre[j] < 0.5 ? 1 : 0;
    const VectorXd extra = value * dropped.col(j);
    const VectorXd along = lower.solve(VectorXd(VectorXd::Unit(n, j)));
    const VectorXd pulled = lower.solve(extra);
    const VectorXd w = (value - centre[j] + along.dot(pulled)) / along.squaredNorm() * along - pulled;
    if (w.squaredNorm() + 2 * extra.dot(centre) + 2 * pulled.dot(w) < needed_rise) continue;
    if (proved_rise(sum, j, value, extra, w) >= needed_rise) {
      fixings.push_back({static_cast<int>(j + 1), value == 1 ? Fixed::off : Fixed::on});
    }
  }
  return fixings;
}

}  // namespace

Proof certify(const Minorant& minorant, const Convexifier& convexifier, double cutoff, bool with_fixings,
              const Deadline& deadline) {
  for (const double reserves : {0.0, 2.0, 30.0}) {
    const std::optional<SumOfSquares> sum = factored(minorant, convexifier.shift + reserves * convexifier.reserve);
    if (!sum) continue;
    if (!with_fixings || sum->bound >= cutoff) return {sum->bound, {}};
    return {sum->bound,
            fixings_of(minorant, *sum, cutoff - sum->bound + 4 * kEpsilon * (std::abs(cutoff) + std::abs(sum->bound)),
                       deadline)};
  }
  return {-std::numeric_limits<double>::infinity(), {}};
}

}  // namespace seedplan
