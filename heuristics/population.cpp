#include "heuristics/population.hpp"

#include <algorithm>

namespace seedplan {
namespace {

// Progress is a gain among this many of the best parents: those that most crossovers use.
constexpr int kLeaders = 4;
// An epoch that took long to get where it is gets longer to go on.
constexpr double kPatienceShare = 0.35;

double leaders_penalty(const Elite& elite) {
  double sum = 0;
  for (int rank = 0; rank < std::min(kLeaders, elite.size()); ++rank) sum += elite[rank].penalty;
  return sum;
}

}  // namespace

void Population::add(const ScoredPlan& plan, int epoch) {
  if (epoch != epoch_) return winners_.add(plan);
  const double before = leaders_penalty(parents_);
  parents_.add(plan);
  if (leaders_penalty(parents_) < before * (1 - 1e-9)) work_at_progress_ = epoch_work_;
}

void Population::spend(double work) {
  epoch_work_ += work;
  const double patience = std::max(least_patience_, met_winners_ ? 0 : kPatienceShare * work_at_progress_);
  if (parents_.size() == 0 || epoch_work_ < work_at_progress_ + patience) return;
  if (!met_winners_ && winners_.size() > 0) {
    met_winners_ = true;
    work_at_progress_ = epoch_work_;
    for (int rank = 0; rank < winners_.size(); ++rank) parents_.add(winners_[rank]);
    return;
  }
  for (int rank = 0; rank < std::min(kLeaders, parents_.size()); ++rank) winners_.add(parents_[rank]);
  parents_ = {};
  ++epoch_;
  met_winners_ = false;
  epoch_work_ = work_at_progress_ = 0;
}

}  // namespace seedplan
