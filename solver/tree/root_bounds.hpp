#pragma once

#include <functional>
#include <optional>
#include <string>

#include "solver/tree/bounds/root_cuts.hpp"
#include "solver/tree/bounds/root_pairs.hpp"

namespace seedplan {

/// The root's relaxations, as a source of jobs: first the linear one, then either its cuts or the pair relaxation,
/// as far as they fit in the memory and the work left.
class RootBounds {
 public:
  struct Limits {
    double memory_bytes = 0;
    double work_left = 0;
    int width = 1;
    bool bound_is_known = false;  ///< From a checkpoint, so that only starts for the nodes are needed.
  };
  /// What the pair relaxation takes, or nothing where it does not apply or fit; `reason` then says why it does not fit.
  static std::optional<PairCost> pair_cost(const Problem& problem, const Techniques& techniques, const Limits& limits,
                                           std::string& reason);
  using Note = std::function<void(const std::string&)>;
  RootBounds(const ProofData& data, const Limits& limits, std::optional<PairCost> pairs, Note note);

  /// Nothing while the next step waits for a running job, or once finished. Jobs publish their results as they end.
  std::optional<Job> next_job(TreeKnowledge& knowledge, Guidance& guidance);
  /// Of the next job, where that is far more than a usual one's.
  double next_work() const { return !solving_lp() && solving_pairs() ? pairs_->next_work() : 0; }
  bool finished() const { return !solving_lp() && !solving_pairs(); }
  /// Whether its present job keeps every thread busy.
  bool runs_in_parallel() const { return parallel_ && !solving_lp() && solving_pairs(); }
  /// Whether a node's pair relaxation is large enough for parallel loops.
  bool parallel() const { return parallel_; }
  double bound() const { return bound_; }
  double reserved_bytes() const { return reserved_bytes_; }

 private:
  // The pair relaxation is far stronger than any cuts, so before it the LP is solved only once.
  bool solving_lp() const { return cuts_ && !cuts_->finished() && !(pairs_ && cuts_->solution()); }
  bool solving_pairs() const { return pairs_ && !pairs_->finished(); }
  void publish_lp(TreeKnowledge& knowledge, Guidance& guidance);
  void publish_pairs(TreeKnowledge& knowledge, Guidance& guidance);

  Note note_;
  bool parallel_;
  std::optional<RootCuts> cuts_;
  std::optional<RootPairs> pairs_;
  double bound_ = 0;
  double reserved_bytes_ = 0;
};

}  // namespace seedplan
