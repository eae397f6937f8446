#pragma once

#include <memory>
#include <optional>

#include "brachy/base/errors.hpp"
#include "solver/sharing/checkpoint.hpp"
#include "solver/sharing/ranks.hpp"

namespace seedplan {

/// Carries a proof beyond one run of one process: into a checkpoint and back, and between ranks.
class SharedProof {
 public:
  /// Loads the checkpoint, where there is one. The path may be empty and the cluster null.
  SharedProof(const Problem& problem, const std::string& checkpoint_path, Cluster* cluster, Warn warn);

  /// Empty unless a checkpoint was loaded.
  const std::optional<Snapshot>& resumed() const { return resumed_; }
  bool follows() const { return cluster_ != nullptr && cluster_->rank() > 0; }
  /// Must come before the rest. The tree may be null.
  void attach(Incumbent& incumbent, Tree* tree, int threads);

  /// Exchanges messages, and saves the checkpoint if that is due. Returns false once this rank is told to stop.
  bool keep_up(const Effort& own, double busy_seconds);
  /// Once no job is running.
  void finish(const Effort& own, double busy_seconds);

  /// Of earlier runs and other ranks.
  std::int64_t other_nodes() const;
  /// For the leader of a cluster, every rank's figures.
  std::vector<RankStats> ranks(const RankStats& own) const;

 private:
  void save(const Effort& own);

  Cluster* cluster_;
  Warn warn_;
  SnapshotCodec codec_;
  std::optional<Checkpoint> checkpoint_;
  std::optional<Snapshot> resumed_;
  std::unique_ptr<RankExchange> exchange_;
  const Incumbent* incumbent_ = nullptr;
  const Tree* tree_ = nullptr;
};

}  // namespace seedplan
