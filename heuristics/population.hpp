#pragma once

#include "heuristics/elite.hpp"

namespace seedplan {

/// The parents of a search. Crossing makes them alike until nothing new comes of it, so they live in epochs: once an
/// epoch stalls it meets the winners of the earlier ones, and once that stalls too the next starts from nothing.
class Population {
 public:
  /// An epoch has not stalled before it has gone this much work without progress.
  explicit Population(double least_patience) : least_patience_(least_patience) {}

  const Elite& parents() const { return parents_; }
  int epoch() const { return epoch_; }
  double epoch_work() const { return epoch_work_; }

  /// `epoch` is the one in which work on the plan began. A late plan would bring its family into the new epoch.
  void add(const ScoredPlan& plan, int epoch);
  /// May end the epoch, which leaves no parents.
  void spend(double work);

 private:
  double least_patience_;
  Elite parents_;
  Elite winners_;
  int epoch_ = 0;
  bool met_winners_ = false;
  double epoch_work_ = 0;
  double work_at_progress_ = 0;
};

}  // namespace seedplan
