#pragma once

#include <vector>

#include "brachy/base/aligned.hpp"
#include "brachy/base/work.hpp"
#include "lp/linear/program.hpp"
#include "lp/model/count_rows.hpp"

namespace seedplan {

/// A program laid out by columns for FirstOrderRun, each row scaled to a stiffness of 1. Any thread may read it.
class FirstOrderMatrix {
 public:
  explicit FirstOrderMatrix(Program program);
  const Program& program() const { return program_; }

 private:
  friend class FirstOrderRun;
  struct Entry {
    int slot;
    float coefficient;
  };
  void fill_dense();
  void fill_sparse();
  const float* column(int index) const { return dense_.data() + static_cast<std::size_t>(index) * dense_slots_; }
  std::span<const Entry> entries(int variable) const {
    return {entries_.data() + entry_start_[variable], entries_.data() + entry_start_[variable + 1]};
  }

  Program program_;
  int dense_slots_ = 0;  ///< The dense rows come first, padded.
  int slots_ = 0;
  std::vector<int> slot_of_row_;
  std::vector<float> row_scale_;
  AlignedVector<float> dense_;
  std::vector<Entry> entries_;
  std::vector<int> entry_start_;
  std::vector<float> curvature_;
  float count_stiffness_ = 1;
};

/// The method of multipliers with one pass of coordinate descent for each dual update. On these dense matrices it
/// comes within a fraction of a percent of the optimum long before the simplex method ends. It can be paused.
class FirstOrderRun {
 public:
  /// The matrix and the domain must outlive the run. The start may be empty.
  FirstOrderRun(const FirstOrderMatrix& matrix, const Domain& domain, double cutoff, RelaxedPoint start, int sweeps);
  FirstOrderRun(const FirstOrderRun&) = delete;
  FirstOrderRun& operator=(const FirstOrderRun&) = delete;

  /// Raises the costs of the columns for the sweeps, which then find the duals of another objective.
  void add_costs(std::span<const double> costs);
  bool finished() const { return sweeps_done_ == sweeps_; }
  void sweep(WorkMeter& meter);
  /// The bound from the mean duals of the second half of the sweeps.
  Proof proof(WorkMeter& meter) const;
  Underestimate underestimate(WorkMeter& meter) const;
  RelaxedPoint point() const;

 private:
  struct Steps;
  void add_to_rows(int variable, float step);
  std::vector<float> by_row(std::span<const float> by_slot, float factor) const;

  const FirstOrderMatrix& matrix_;
  const Domain& domain_;
  double cutoff_;
  int sweeps_;
  int sweeps_done_ = 0;
  float share_averaged_ = 0;
  RelaxedPoint point_;
  CountRows counts_;
  std::vector<int> order_;  ///< The free binaries, then the slacks.
  std::size_t free_binaries_;
  std::vector<float> cost_;
  std::vector<float> upper_;
  AlignedVector<float> pull_;  ///< Dual plus residual; its positive part is the row's multiplier.
  AlignedVector<float> duals_;
  AlignedVector<float> mean_duals_;
  std::vector<float> mean_limit_duals_;
};

}  // namespace seedplan
