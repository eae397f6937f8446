#pragma once

#include <memory>
#include <vector>

#include "solver/runtime/control.hpp"
#include "solver/sharing/snapshot.hpp"
#include "solver/tree/tree.hpp"

namespace seedplan {

/// What one rank shares with the others. All of it outlives the exchange.
struct RankState {
  Cluster& cluster;
  SnapshotCodec& codec;
  Incumbent& incumbent;
  Tree* tree;  ///< Null without a proof.
  int threads;
};

/// One rank's part in a proof that several share, as in BiqBin and UG. The leader keeps a copy of every node that
/// another rank holds, so its bound and its checkpoint always cover the whole tree. Each follower reports its nodes and
/// plan, and gets back the best plan, nodes if it is short of them, and a request for nodes if the leader is.
class RankExchange {
 public:
  static std::unique_ptr<RankExchange> make(const RankState& state);
  virtual ~RankExchange() = default;

  /// Reads and answers the messages that have come, without waiting. Returns false once this rank is told to stop.
  virtual bool poll(const RankStats& own) = 0;
  /// Ends the exchange once no job is running, and waits for the other side to do so.
  virtual void finish(const RankStats& own) = 0;
  /// The leader adds the nodes of the other ranks.
  virtual void add_nodes_elsewhere(Frontier& /*frontier*/) const {}
  /// For the leader, the latest figures of the other ranks.
  virtual std::vector<RankStats> other_ranks() const { return {}; }
};

}  // namespace seedplan
