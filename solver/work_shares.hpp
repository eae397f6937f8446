#pragma once

#include <algorithm>

#include "solver/runtime/steering.hpp"

namespace seedplan {

/// The work that the search for plans and the proof have had, and whose turn that makes it.
struct WorkShares {
  struct Account {
    double earlier = 0;  ///< Before the checkpoint that this run resumed.
    double spent = 0;
    double promised = 0;  ///< The budgets of the running jobs.
    double done() const { return earlier + spent; }
    double total() const { return done() + promised; }
  };

  double settling = 0;  ///< See steering::settling_work.
  Account search;
  Account proof;
  double search_at_best = 0;

  double used_in_this_run() const { return search.spent + search.promised + proof.spent + proof.promised; }

  /// Nearly everything goes to the search until it has settled. After that it keeps half for as long as it may still
  /// pay, and then a small share: the smaller where the proof can be finished.
  bool search_is_due(bool finishing, double next_proof_work) const {
    using namespace steering;
    // Work that is only under way does not count here: the proof would plan its tree around the empty plan's cutoff.
    if (search.done() < std::min(kHeadStartShare * settling, kMostHeadStartWork)) return true;
    if (search.total() < settling) return proof.total() + next_proof_work > kEarlyProofRatio * search.total();
    const double patience = finishing ? search_at_best : 2 * search_at_best + 4 * settling;
    return search.total() - settling <
           std::min(patience, proof.total()) + (finishing ? kFinishingSearchRatio : kLateSearchRatio) * proof.total();
  }
};

}  // namespace seedplan
