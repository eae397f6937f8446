#pragma once

#include "brachy/base/deadline.hpp"
#include "solver/runtime/options.hpp"

namespace seedplan {

/// How the clinical model shares out the limits. The rounds search; what they leave goes to the last solve.
class RoundBudget {
 public:
  /// `entries` is the size of a round's dose matrix, and `columns` its width.
  RoundBudget(const SolveOptions& options, Clock::time_point started, double entries, int columns);

  bool has_rounds() const { return rounds_left_ > 0; }
  double seconds_left() const { return options_.time_limit_seconds - seconds_since(started_); }
  /// Whether the last solve has anything left, having been told how long its result takes to judge.
  bool has_last_solve(double seconds_to_judge) const;
  /// Whether enough has gone to call a goal missed, and the limits allow short searches with remedies.
  bool is_time_for_remedies() const;
  bool allows_remedies() const;

  SolveOptions next_round();
  /// For a search that starts now, as one of `count`.
  SolveOptions for_remedy(int count) const;
  SolveOptions for_last_solve(double seconds_to_judge) const;

  void spend(double work_units) { work_done_ += work_units; }
  /// Where setting up and judging a round take long, there are fewer rounds.
  void note_overhead(double seconds);

 private:
  SolveOptions options_;
  Clock::time_point started_;
  bool proves_;
  double rounds_share_;
  double rounds_work_;  ///< Infinite where the clock alone ends the rounds.
  int rounds_ = 1;
  int rounds_left_ = 1;
  double work_done_ = 0;
};

}  // namespace seedplan
