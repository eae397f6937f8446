#include "lp/pairs/proof/descent.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace seedplan {
namespace {

// Full steps zigzag, which spoils the tangent more than it helps the value.
constexpr float kStepShare = 0.7F;
constexpr int kSettlingSweeps = 10;
constexpr float kPinningPull = 1e20F;

}  // namespace

MinorantOnBox::MinorantOnBox(const ConvexMinorant& source, std::span<const Fixed> state)
    : minorant_(source),
      level_(source.level),
      slope_(source.slope),
      rough_slope_(source.curvature.stride),
      lower_(rough_slope_),
      upper_(rough_slope_),
      step_(rough_slope_),
      start_(rough_slope_) {
  // Two variables may owe their surplus to the same row, so only the largest counts.
  double surplus = 0;
  for (int j = 0; j < size(); ++j) {
    const Fixed value = state[source.free[j]];
    lower_[j] = value == Fixed::on ? 1 : 0;
    upper_[j] = value == Fixed::off ? 0 : 1;
    step_[j] = kStepShare / std::max(source.curvature[j][j], 1e-10F);
    start_[j] = source.centre[j] > lower_[j] ? std::min(source.centre[j], upper_[j]) : lower_[j];
    if (value != Fixed::free) surplus = std::max(surplus, source.surplus[j][value == Fixed::on ? 1 : 0]);
    for (int k = 0; value == Fixed::on && k < size(); ++k)
      slope_[k] += (state[source.free[k]] == Fixed::on ? 0.5 : 1.0) * source.dropped[j][k];
  }
  level_ += surplus;
  settle();
}

void MinorantOnBox::settle() {
  value_at_start_ = level_;
  for (int j = 0; j < size(); ++j) {
    rough_slope_[j] = static_cast<float>(slope_[j]);
    double row = 2 * slope_[j];
    for (int k = 0; k < size(); ++k) row += static_cast<double>(minorant_.curvature[j][k]) * start_[k];
    value_at_start_ += row * start_[j];
  }
  Descent descent(*this);
  for (int sweep = 0; sweep < kSettlingSweeps; ++sweep) descent.sweep();
  value_at_start_ += descent.rise[0];
  for (int j = 0; j < size(); ++j) start_[j] = descent.point(0, j);
}

BoxedQuadratic MinorantOnBox::quadratic() const {
  return {round_up(size(), 4),
          minorant_.curvature.stride,
          minorant_.curvature[0],
          rough_slope_.data(),
          lower_.data(),
          upper_.data(),
          step_.data()};
}

Descent::Descent(const MinorantOnBox& box)
    : box_(box), terms_(box.start_.size() * kDescentLanes), pull_(terms_.size(), 0.0F), x_(pull_) {
  for (int k = 0; k < box.size(); ++k) std::fill_n(&x_[at(0, k)], kDescentLanes, box.start_[k]);
  pins_.fill({-1, false});
}

void Descent::pin(int lane, int variable, bool on) {
  pins_[lane] = {variable, on};
  pull_[at(lane, variable)] = on ? -kPinningPull : kPinningPull;
}

double Descent::value(int lane) const {
  double sum = 0;
  for (int k = 0; k < box_.size(); ++k) sum += terms_[at(lane, k)] * point(lane, k);
  return box_.value_at_start_ + rise[lane] + scale[lane] * sum;
}

// yᵀ A y ≥ 2 (A x) · y - (A x) · x. Each entry of A x is within (n + 1) ε / 2 of |A| |x|, and enters three times at
// most.
std::array<double, kDescentLanes> Descent::proved_least() const {
  AlignedVector<float> products(x_.size());
  kernels_.multiply(box_.quadratic(), x_.data(), products.data());
  std::array<double, kDescentLanes> least{}, rough{}, magnitude{};
  for (int k = 0; k < box_.size(); ++k) {
    const double slope = box_.slope_[k], lower = box_.lower_[k], upper = box_.upper_[k];
    const double column_size = box_.minorant_.column_sizes[k];
    for (int lane = 0; lane < kDescentLanes; ++lane) {
      const double product = products[at(lane, k)], term = scale[lane] * terms_[at(lane, k)];
      const double rate = 2 * (product + slope) + term;
      least[lane] += std::min(rate * lower, rate * upper) - product * point(lane, k);
      rough[lane] += column_size * point(lane, k);
      magnitude[lane] += 3 * std::abs(product) + 2 * std::abs(slope) + std::abs(term);
    }
  }
  const double operations = 2.0 * (box_.size() + 8);
  for (int lane = 0; lane < kDescentLanes; ++lane) {
    if (const auto [k, on] = pins_[lane]; k >= 0) {
      const double rate = 2 * (products[at(lane, k)] + box_.slope_[k]) + scale[lane] * terms_[at(lane, k)];
      least[lane] += (on ? rate : 0) - std::min(rate * box_.lower_[k], rate * box_.upper_[k]);
    }
    least[lane] +=
        box_.level_ - operations * (std::numeric_limits<float>::epsilon() * (rough[lane] + 1e-20) +
                                    std::numeric_limits<double>::epsilon() * (magnitude[lane] + std::abs(box_.level_)));
    if (!std::isfinite(least[lane])) least[lane] = -std::numeric_limits<double>::infinity();
  }
  return least;
}

}  // namespace seedplan
