#pragma once

#include "brachy/base/deadline.hpp"
#include "brachy/case/plan.hpp"
#include "solver/runtime/options.hpp"

namespace seedplan {

/// How the clinical model shares out the limits. The rounds search; what they leave goes to the last solve.
class RoundBudget {
 public:
  /// `entries` is the size of a round's dose matrix with the usual number of points, and `columns` its width.
  RoundBudget(const SolveOptions& options, Clock::time_point started, double entries, int columns);

  bool has_rounds() const { return rounds_left_ > 0; }
  double seconds_left() const { return options_.time_limit_seconds - seconds_since(started_); }
  bool has_work_left() const { return work_done_ < 0.99 * options_.work_limit; }
  /// Whether the last solve has anything left, having been told how long its result takes to judge.
  bool has_last_solve(double seconds_to_judge) const;
  /// Whether enough has gone to call a goal missed, and the limits allow short searches with remedies.
  bool is_time_for_remedies() const;
  bool allows_remedies() const;

  /// How many times the usual number of points the next round can afford, and the last. Later rounds are longer.
  double detail() const { return detail_for(next_share()); }
  double last_detail() const;
  SolveOptions next_round();
  /// For a search that starts now, as one of `count`.
  SolveOptions for_remedy(int count) const;
  SolveOptions for_last_solve(double seconds_to_judge) const;

  void spend(double work_units) { work_done_ += work_units; }
  /// Where setting up and judging a round take long, there are fewer rounds.
  void note_round(double seconds, const SolveStats& stats);

 private:
  /// The next round's share of what the rounds have left.
  double next_share() const;
  double detail_for(double share) const;
  double rounds_seconds_left() const;

  SolveOptions options_;
  Clock::time_point started_;
  double entries_;
  bool proves_;
  double rounds_share_;
  double rounds_work_;  ///< Infinite where the clock alone ends the rounds.
  int rounds_ = 1;
  int rounds_left_ = 1;
  int rounds_played_ = 0;
  double work_done_ = 0;
  double units_per_second_ = 0;  ///< Of the last round's search, on all its threads.
  double overhead_seconds_ = 0;
  double detail_in_use_ = 1;
};

}  // namespace seedplan
