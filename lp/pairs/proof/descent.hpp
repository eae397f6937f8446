#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "lp/pairs/kernels/descent_kernels.hpp"
#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {

/// A convex minorant on a part of its domain, where the variables that have been fixed since raise it.
class MinorantOnBox {
 public:
  /// `state` is of the model's variables. The minorant must outlive this.
  MinorantOnBox(const ConvexMinorant& source, std::span<const Fixed> state);

  int size() const { return minorant_.curvature.size; }
  /// A point near the lowest one, and the minorant's value there.
  std::span<const float> start() const { return std::span(start_).first(size()); }
  double value_at_start() const { return value_at_start_; }
  /// For WorkMeter: one sweep of one Descent.
  double sweep_work() const { return (0.4 * size() + 25) * size(); }

 private:
  friend class Descent;
  BoxedQuadratic quadratic() const;
  void settle();

  const ConvexMinorant& minorant_;
  double level_;
  std::vector<double> slope_;
  std::vector<float> rough_slope_, lower_, upper_, step_, start_;
  double value_at_start_ = 0;
};

/// Minimises the minorant plus a linear function over the box, for a different function in each lane.
class Descent {
 public:
  using Lanes = std::array<float, kDescentLanes>;

  explicit Descent(const MinorantOnBox& box);

  /// The lane's function is its scale times the sum of these over the variables at 1. Both start as 0.
  void set_term(int lane, int variable, double term) {
    terms_[at(lane, variable)] = term;
    pull_[at(lane, variable)] = static_cast<float>(term / 2);
  }
  /// Holds one more variable at a value, in a lane whose scale is 1. It comes after the terms.
  void pin(int lane, int variable, bool on);

  void sweep() { kernels_.sweep(box_.quadratic(), pull_.data(), scale.data(), x_.data(), rise.data()); }
  float point(int lane, int variable) const { return x_[at(lane, variable)]; }
  /// The sum at the lane's present point: about the most that more sweeps could prove.
  double value(int lane) const;
  /// For each lane, a number that the sum does not go below in any plan of the box. It rests on the tangent at the
  /// present point, so it holds however few the sweeps were.
  std::array<double, kDescentLanes> proved_least() const;

  alignas(64) Lanes scale{};
  alignas(64) Lanes rise{};  ///< Of the minorant alone, since the start.

 private:
  static std::size_t at(int lane, int variable) { return static_cast<std::size_t>(variable) * kDescentLanes + lane; }

  const DescentKernels& kernels_ = descent_kernels();
  const MinorantOnBox& box_;
  std::vector<double> terms_;
  AlignedVector<float> pull_, x_;
  std::array<std::pair<int, bool>, kDescentLanes> pins_;
};

}  // namespace seedplan
