#include "solver/sharing/shared_proof.hpp"

#include <utility>

namespace seedplan {

SharedProof::SharedProof(const Problem& problem, const std::string& checkpoint_path, Cluster* cluster, Warn warn)
    : cluster_(cluster), warn_(std::move(warn)), codec_(problem) {
  if (!checkpoint_path.empty() && !follows()) resumed_ = checkpoint_.emplace(checkpoint_path, codec_).load();
}

void SharedProof::attach(Incumbent& incumbent, Tree* tree, int threads) {
  incumbent_ = &incumbent;
  tree_ = tree;
  if (resumed_ && tree != nullptr) resumed_->frontier = {};
  if (cluster_ != nullptr) exchange_ = RankExchange::make({*cluster_, codec_, incumbent, tree, threads});
}

bool SharedProof::keep_up(const Effort& own, double busy_seconds) {
  const bool goes_on = !exchange_ || exchange_->poll({own.nodes, busy_seconds});
  if (checkpoint_ && checkpoint_->is_due()) save(own);
  return goes_on;
}

void SharedProof::finish(const Effort& own, double busy_seconds) {
  // A launcher may kill the ranks soon after a signal, so the checkpoint does not wait for them.
  if (checkpoint_ && exchange_) save(own);
  if (exchange_) exchange_->finish({own.nodes, busy_seconds});
  if (checkpoint_) save(own);
}

// A run without a proof passes the earlier runs' tree on as it found it. The solve goes on after a failure: its plan
// matters more, and the disk may have room again by the next save.
void SharedProof::save(const Effort& own) {
  Snapshot snapshot = resumed_.value_or(Snapshot{});
  snapshot.plan = incumbent_->plan().selection;
  snapshot.effort = {own.nodes + other_nodes(), snapshot.effort.seconds + own.seconds,
                     snapshot.effort.search_work + own.search_work, snapshot.effort.proof_work + own.proof_work};
  if (tree_ != nullptr) snapshot.frontier = tree_->frontier();
  if (exchange_) exchange_->add_nodes_elsewhere(snapshot.frontier);
  try {
    checkpoint_.value().save(snapshot);
  } catch (const InputError& error) {
    warn_(std::string("the checkpoint was not saved: ") + error.what());
  }
}

std::int64_t SharedProof::other_nodes() const {
  std::int64_t nodes = resumed_ ? resumed_->effort.nodes : 0;
  for (const RankStats& rank : exchange_ ? exchange_->other_ranks() : std::vector<RankStats>{}) nodes += rank.nodes;
  return nodes;
}

std::vector<RankStats> SharedProof::ranks(const RankStats& own) const {
  if (!exchange_ || follows()) return {};
  std::vector<RankStats> all = exchange_->other_ranks();
  all.insert(all.begin(), own);
  return all;
}

}  // namespace seedplan
