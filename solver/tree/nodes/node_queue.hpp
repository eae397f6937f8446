#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "solver/runtime/techniques.hpp"
#include "solver/tree/nodes/node.hpp"

namespace seedplan {

/// The open nodes. One thread at a time may use it.
class NodeQueue {
 public:
  void push(Node node);
  /// Depth-first takes the newest node, so the queue stops growing.
  Node pop(NodeOrder order);
  const Node& peek(NodeOrder order) const { return by_age_.at(next(order)); }
  void drop_from(double cutoff);

  std::vector<Node> nodes() const;
  bool empty() const { return by_age_.empty(); }
  std::size_t size() const { return by_age_.size(); }
  std::size_t bytes() const { return bytes_; }
  /// Infinite for an empty queue.
  double lowest_bound() const;

 private:
  std::uint64_t next(NodeOrder order) const;
  Node take(std::uint64_t serial);

  std::map<std::uint64_t, Node> by_age_;
  std::set<std::pair<double, std::uint64_t>> by_bound_;
  std::uint64_t pushed_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace seedplan
