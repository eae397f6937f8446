#pragma once

#include <memory>
#include <optional>

#include "lp/pairs/iteration/least_squares.hpp"
#include "lp/pairs/iteration/pair_state.hpp"
#include "lp/pairs/iteration/product_box.hpp"
#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {

/// The work of a step, from the size of the matrix, the multiply-adds of the least squares, and the number of the rows'
/// patterns and moments.
inline double pair_step_work(double size, double operations, double row_values) {
  return 5e3 + 0.04 * size * size * size + 10 * size * size + 0.08 * operations + 3 * row_values;
}

/// Solves a subproblem's pair relaxation by Douglas-Rachford splitting, which is ADMM in one variable. The matrix has
/// three copies: one semidefinite, one whose products are not negative, and one symmetric. Each step projects those
/// and the rows, and then makes them agree by least squares. Its results do not depend on the number of threads.
class Splitting {
 public:
  /// The subproblem must have a free variable, and outlive this. The start may be null; its domain must hold this one.
  /// Once the deadline has passed, no step may be made.
  Splitting(const Subproblem& problem, const PairState* start, bool parallel, const Deadline& deadline);
  Splitting(const Splitting&) = delete;
  Splitting& operator=(const Splitting&) = delete;

  void step();
  /// These need at least one step.
  PairDuals duals() const;
  std::vector<float> values() const;
  std::shared_ptr<const PairState> finish(std::vector<double> bounds,
                                          std::shared_ptr<const ConvexMinorant> minorant) &&;

  /// What the next step will project onto the cone.
  const SquareMatrix& projected_matrix() const { return cone_point_; }
  /// For WorkMeter.
  double setup_work() const;
  double step_work() const;

 private:
  struct Start;
  Splitting(const Subproblem& problem, const Start& start, bool parallel, const Deadline& deadline);
  void start_matrices(const Start& start);
  void solve_rows(int first, int end);
  void update_matrices(int first, int end);
  void update_block(int block);

  const Subproblem& problem_;
  bool parallel_;
  int size_;
  Centring centring_;
  float cone_step_, box_step_, skew_step_;
  PatternRows rows_;
  LeastSquares least_squares_;
  Spectrum spectrum_;
  ProductBox box_;
  SquareMatrix objective_, cone_point_, cone_, box_point_, skew_, solution_, mean_lift_;
  /// The rows' moments: of their point, of its reflection, of the least-squares solution, and of their recent duals.
  AlignedVector<float> point_, reflected_, solved_, mean_dual_;
  float newest_share_ = 1;
  int steps_ = 0;
};

}  // namespace seedplan
