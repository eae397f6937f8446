#include "lp/pairs/iteration/product_box.hpp"

#include <algorithm>

namespace seedplan {

// With r = mean / spread, x_j x_k is a multiple of T_jk + r_k t_j + r_j t_k + r_j r_k, and T_jj must be 1 + tilt_j t_j.
ProductBox::ProductBox(const Subproblem& problem, const Centring& centring)
    : floor_(problem.size()),
      lift_(problem.size()),
      ratio_(floor_.stride, 0.0F),
      tilt_(ratio_),
      first_row_(ratio_),
      shifted_(ratio_) {
  for (int j = 1; j < problem.size(); ++j) {
    ratio_[j] = centring.mean[j] / centring.spread[j];
    tilt_[j] = (1 - 2 * centring.mean[j]) / centring.spread[j];
    for (const int other : problem.model.variables[problem.free[j - 1]].conflicts) {
      if (problem.index_of[other] >= 0) floor_[j][problem.index_of[other]] = -1e30F;
    }
  }
}

void ProductBox::project(const SquareMatrix& target) {
  const int size = target.size;
  float* const t = first_row_.data();
  constexpr int kPasses = 3;
  for (int k = 1; k < size; ++k) shifted_[k] = t[k] + ratio_[k];
  for (int pass = 1; pass <= kPasses; ++pass) {
    for (int j = 1; j < size; ++j) {
      float* const lift = lift_[j];
      const float r = ratio_[j];
      auto [pull, stiffness] =
          kernels_.lift_row(target[j], floor_[j], ratio_.data(), shifted_.data(), r, t[j], target.stride, lift);
      pull -= r * lift[j];
      lift[j] = 1 + tilt_[j] * t[j] - target[j][j];
      lift_[0][j] = lift[0] = t[j] - target[j][0];
      if (pass == kPasses) continue;
      t[j] -= (2 * lift[0] + tilt_[j] * lift[j] - 2 * pull) / (2 + tilt_[j] * tilt_[j] + 2 * stiffness);
      shifted_[j] = t[j] + r;
    }
  }
  lift_[0][0] = 1 - target[0][0];
}

}  // namespace seedplan
