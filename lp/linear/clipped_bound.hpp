#pragma once

#include <vector>

#include "brachy/base/work.hpp"
#include "lp/linear/clipped_matrix.hpp"
#include "lp/linear/kernels.hpp"
#include "lp/model/count_rows.hpp"

namespace seedplan {

/// A Lagrangian bound that takes microseconds. Each seed's dose at a point is clipped to the room that the node's
/// fixed seeds leave there, so the relaxation tightens with depth as no fixed set of rows does. One thread owns it.
class ClippedBound {
 public:
  explicit ClippedBound(const ClippedMatrix& matrix);
  ClippedBound(const ClippedBound&) = delete;
  ClippedBound& operator=(const ClippedBound&) = delete;

  struct Effort {
    int sweeps = 8;
    bool stop_when_hopeless = true;  ///< Give up once the relaxation is seen to stay below the cutoff.
  };
  /// Improves `point`, which may be empty at first.
  Proof solve(const Domain& domain, double cutoff, Effort effort, RelaxedPoint& point, WorkMeter& meter);
  /// How sharply the last solve's penalty bends along a free column.
  float curvature(int column) const { return curvature_[column]; }

 private:
  struct Steps;
  void set_rows(const Domain& domain, double cutoff);
  void set_linear_rows();
  void set_count_rows(const Domain& domain, double cutoff);
  void set_power_rows();
  void fit_power_slopes();
  void price_needles(const Domain& domain);
  void enter_columns(const RelaxedPoint& point, WorkMeter& meter);
  double rows_constant() const;
  Proof price(const Domain& domain, const RelaxedPoint& point, double cutoff, WorkMeter& meter);
  double from_penalty(double penalty) const;
  double to_penalty(double value) const;

  const ClippedMatrix& matrix_;
  const LpKernels& kernels_;
  Loss loss_;
  double exponent_ = 1;
  double unit_;  ///< The penalty of a scaled cost of 1.
  double column_work_;
  float rounding_ = 0;

  AlignedVector<float> fixed_dose_, right_side_, clip_, stiffness_, cap_, base_, residual_, multiplier_;
  std::vector<float> usual_stiffness_;
  HingeRows rows_;
  std::vector<int> free_;
  std::vector<double> cost_;
  std::vector<double> reduced_costs_;
  std::vector<float> curvature_;
  double constant_ = 0;
  double fixed_cost_ = 0;
};

}  // namespace seedplan
