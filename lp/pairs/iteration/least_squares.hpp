#pragma once

#include <vector>

#include "lp/pairs/iteration/pattern_rows.hpp"
#include "lp/pairs/kernels/spectrum.hpp"

namespace seedplan {

/// The step that makes the matrix agree with the rows' moments. It separates by rows of the matrix; each has a diagonal
/// plus one term for each near set that holds its variable, and is inverted once. Different rows may be used at once.
class LeastSquares {
 public:
  /// `step` is the sum of the step sizes of the matrix's copies. The rows must outlive this.
  LeastSquares(const Subproblem& problem, const Centring& centring, const PatternRows& rows, float step);
  /// Must come first for each row. Once the deadline has passed, the row must not be solved.
  void factor(int index, const Deadline& deadline);

  /// Adds what rows with these moments ask of a row of the matrix, each times its step size.
  void add_pull(int index, const float* moments, float* out) const;
  /// Turns the pull of the matrix's copies into the solution, in place, and writes the moments of q that it gives.
  void solve(int index, const float* moments, float* row, float* solved_moments) const;
  /// Writes a block's moments of p, from the whole solution.
  void read_pairs(int block, const SquareMatrix& solution, float* solved_moments) const;

  /// The multiply-adds of one solve of every row, and of factoring them.
  double solve_operations() const;
  double factor_operations() const;

 private:
  /// The near sets that hold one variable. All hold the constant.
  struct Members {
    std::vector<int> far_offsets;
    std::vector<int> far_moments;
    std::vector<float> steps;
    struct Pair {
      int column;
      int moment;
      float step;
    };
    std::vector<Pair> pairs;
    AlignedVector<float> inverse;  ///< Over the members where they are few, else over the matrix's columns.
    std::vector<int> inverse_offsets;
    int inverse_stride = 0;
  };
  bool is_dense(const Members& members) const { return 4 * std::ssize(members.steps) > 3 * size_; }
  void factor_dense(int index, const Deadline& deadline);
  void factor_by_members(int index);

  const StepKernels& kernels_ = step_kernels();
  const PatternRows& rows_;
  int size_;
  int stride_;
  SquareMatrix diagonal_;  ///< Inverted by `factor`.
  AlignedVector<float> far_;
  std::vector<Members> members_;
  std::vector<std::array<int, 2>> pair_places_;  ///< For each moment of p, its two entries in the matrix.
};

}  // namespace seedplan
