#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "lp/model/domain.hpp"

namespace seedplan {

/// A domain's count limits as two-sided rows of the method of multipliers.
class CountRows {
 public:
  /// `duals` has one entry for each limit and must outlive this.
  CountRows(const Domain& domain, std::span<const float> values, std::vector<float>& duals, float stiffness);

  float gradient(int column) const {
    float sum = 0;
    for (std::uint64_t bits = rows_of(column); bits != 0; bits &= bits - 1) {
      sum += multiplier(rows_[std::countr_zero(bits)]);
    }
    return sum;
  }
  float curvature(int column) const { return stiffness_ * static_cast<float>(std::popcount(rows_of(column))); }
  void shift(int column, float step) {
    for (std::uint64_t bits = rows_of(column); bits != 0; bits &= bits - 1) rows_[std::countr_zero(bits)].count += step;
  }
  void update_duals();

 private:
  struct Row {
    int limit;
    float least;
    float most;
    float count;
  };
  std::uint64_t rows_of(int column) const { return membership_.empty() ? 0 : membership_[column]; }
  float multiplier(const Row& row) const;

  std::vector<float>& duals_;
  float stiffness_;
  std::vector<Row> rows_;
  std::vector<std::uint64_t> membership_;
};

/// Adds the limits' part of a Lagrangian to the reduced costs, and returns its constant. Any duals are valid.
double price_limits(const Domain& domain, std::span<const float> duals, std::span<double> reduced_costs);

/// Minimises constant + reduced_costs . x over the domain, and fixes each binary whose other value reaches the cutoff.
Proof proof_from(double constant, std::span<const double> reduced_costs, const Domain& domain, double cutoff);

}  // namespace seedplan
