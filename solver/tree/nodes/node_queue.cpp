#include "solver/tree/nodes/node_queue.hpp"

namespace seedplan {

void NodeQueue::push(Node node) {
  bytes_ += node.bytes();
  by_bound_.emplace(node.bound, pushed_);
  by_age_.emplace_hint(by_age_.end(), pushed_++, std::move(node));
}

std::uint64_t NodeQueue::next(NodeOrder order) const {
  return order == NodeOrder::best_bound ? by_bound_.begin()->second : by_age_.rbegin()->first;
}

Node NodeQueue::take(std::uint64_t serial) {
  Node node = std::move(by_age_.extract(serial).mapped());
  by_bound_.erase({node.bound, serial});
  bytes_ -= node.bytes();
  return node;
}

Node NodeQueue::pop(NodeOrder order) { return take(next(order)); }

void NodeQueue::drop_from(double cutoff) {
  while (!empty() && by_bound_.rbegin()->first >= cutoff) take(by_bound_.rbegin()->second);
}

std::vector<Node> NodeQueue::nodes() const {
  std::vector<Node> all;
  all.reserve(size());
  for (const auto& [serial, node] : by_age_) all.push_back(node);
  return all;
}

double NodeQueue::lowest_bound() const {
  return empty() ? std::numeric_limits<double>::infinity() : by_bound_.begin()->first;
}

}  // namespace seedplan
