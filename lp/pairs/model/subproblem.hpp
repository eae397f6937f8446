#pragma once

#include <span>
#include <vector>

#include "lp/pairs/model/pair_model.hpp"

namespace seedplan {

/// The model with a node's fixed variables put in, in double precision. Each row's value is split into that of the
/// on/off pattern of its near set and a far part, which is linear in the other free variables. Matrices over (1, x)
/// have the constant at index 0 and free variable j at index j + 1.
struct Subproblem {
  /// `known_bound` is any bound on the domain's plans. `appeal` has a factor for each of the model's variables, by
  /// which its coefficients count in the choice of near sets; empty for none.
  Subproblem(const PairModel& source, const Domain& domain, double known_bound, std::span<const float> appeal = {});

  int size() const { return static_cast<int>(free.size()) + 1; }
  int rows() const { return static_cast<int>(model.rows.size()); }
  int patterns() const { return 1 << near_size; }
  std::span<const int> near_of(int row) const { return slice(near, row, near_size); }
  std::span<const double> pattern_values_of(int row) const { return slice(pattern_values, row, patterns()); }
  std::span<const double> far_of(int row) const { return slice(far, row, size()); }

  const PairModel& model;
  std::vector<Fixed> state;   ///< Of each of the model's variables.
  std::vector<int> free;      ///< The model's variables that are not fixed.
  std::vector<int> index_of;  ///< In the matrices, for each of the model's variables; -1 where it is fixed.
  int near_size = 0;
  std::vector<int> near;  ///< As indices in the matrices.
  std::vector<double> pattern_values;
  std::vector<double> far;
  std::vector<double> least_far, most_far;  ///< Of each row, in any plan below the cutoff.
  std::vector<double> objective;            ///< A symmetric form over (1, x): the costs and squares.
  double objective_magnitude = 0;           ///< The sum of the sizes of all the terms that went into it.

 private:
  template <class T>
  static std::span<const T> slice(const std::vector<T>& all, int row, int length) {
    return std::span(all).subspan(static_cast<std::size_t>(row) * length, length);
  }
  std::vector<double> appeal_;  ///< For each index in the matrices.

  void add_row(int row, std::span<const int> on, int seeds_left);
  void choose_near(int row, std::span<const double> coefficients, std::span<int> chosen) const;
  void set_objective(std::span<const int> on, double cost_factor);
};

}  // namespace seedplan
