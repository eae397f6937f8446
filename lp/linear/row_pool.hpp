#pragma once

#include <memory>
#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "brachy/problem/scales.hpp"
#include "lp/linear/program.hpp"

namespace seedplan {

/// The tight formulation's rows and the cuts found so far. Only those that matter near the last solution are in the
/// program; the rest wait here, and a cut that waits too long is forgotten. One thread at a time may use it.
class RowPool {
 public:
  /// Where the meter is interrupted the pool has only some of the rows, which is still a relaxation.
  RowPool(const Problem& problem, WorkMeter& meter);

  const std::shared_ptr<const Variables>& variables() const { return variables_; }
  /// A point that gives the points about their lower bounds from all columns alike.
  const RelaxedPoint& even_start() const { return even_start_; }
  void add_cut(Row cut);
  /// The point must have a slack of its own for its lower bound. The new row takes over the dual.
  void replace_lower_row(int point, Row row);

  /// The next program, given a solution of the last. The point's duals and basis are moved to the new rows.
  Program next_program(RelaxedPoint& point, WorkMeter& meter);

 private:
  struct Entry {
    std::shared_ptr<const Row> row;
    bool is_cut = false;
    int index_in_program = -1;
    int idle_rounds = 0;
  };

  std::shared_ptr<const Variables> variables_;
  RelaxedPoint even_start_;
  std::vector<Entry> entries_;  ///< The formulation's rows come first, and never move.
  std::vector<int> lower_row_of_slack_;
};

/// A row's stiffness, from its point's weight and the size of a residual that amounts to a clear miss.
double row_stiffness(Loss loss, double weight, double miss_size, const Scales& scales);

}  // namespace seedplan
