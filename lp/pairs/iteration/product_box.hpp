#pragma once

#include "lp/pairs/iteration/pattern_rows.hpp"
#include "lp/pairs/kernels/spectrum.hpp"

namespace seedplan {

/// Projects a symmetric matrix over (1, t) onto x_j x_j = x_j and x_j x_k ≥ 0, with equality for a conflict. Given
/// its first row the rest is a clip, so it iterates on that row, from where it last was.
class ProductBox {
 public:
  ProductBox(const Subproblem& problem, const Centring& centring);

  void project(const SquareMatrix& target);
  /// The projection less the target.
  const SquareMatrix& lift() const { return lift_; }
  /// Of the projection, with a 0 for the constant.
  AlignedVector<float>& first_row() { return first_row_; }
  const AlignedVector<float>& first_row() const { return first_row_; }

 private:
  const StepKernels& kernels_ = step_kernels();
  SquareMatrix floor_, lift_;
  AlignedVector<float> ratio_, tilt_, first_row_, shifted_;
};

}  // namespace seedplan
