#pragma once

#include "brachy/base/deadline.hpp"
#include "solver/runtime/options.hpp"

namespace seedplan {

/// How the clinical model shares out the limits. The rounds search; what they leave goes to the last solve, which
/// also proves.
class RoundBudget {
 public:
  RoundBudget(const SolveOptions& options, Clock::time_point started);

  int rounds() const { return rounds_; }
  double seconds_left() const { return options_.time_limit_seconds - seconds_since(started_); }
  SolveOptions for_round(int round) const;
  SolveOptions for_last_solve(double work_done, double seconds_to_judge) const;

 private:
  SolveOptions options_;
  Clock::time_point started_;
  int rounds_ = 1;
  double round_work_ = 0;
};

}  // namespace seedplan
