#pragma once

#include <memory>
#include <vector>

#include "solver/tree/branching/brancher.hpp"

namespace seedplan {

/// Bounds, narrows and divides nodes within one job, without any lock.
class Explorer {
 public:
  /// A subtree is finished, not just bounded, where that is expected to take at most `affordable_work`.
  /// `name` is credited with the plans found.
  Explorer(const ProofData& data, const TreeKnowledge& knowledge, double affordable_work, std::string_view name,
           JobContext& context);

  /// Works until the meter is exhausted, and returns the nodes still open. Plunging follows the last child;
  /// otherwise the lowest bound goes first wherever the aim is to raise it.
  std::vector<Node> explore(std::vector<Node> open, bool plunge);
  /// Estimates the work to finish the node and sets its aim. Its domain must have been propagated.
  void choose_aim(Node& node);

  const Pseudocosts& learnt_pseudocosts() const { return brancher_.learnt(); }
  const LpPayoff& measured_payoff() const { return relaxer_.measured(); }
  /// The relaxation's solution at the first node that had one, for rounding.
  const std::shared_ptr<const Relaxed>& fractional_plan() const { return fractional_plan_; }

 private:
  /// Returns the children; none where the node is settled.
  std::vector<Node> process(Node node);
  /// These return false where the node is settled.
  bool narrow(Node& node);
  bool accept(Node& node, const Proof& proof);
  bool tighten_by_doses(Node& node);

  std::vector<Node> relax_and_branch(Node& node);
  std::vector<Node> enumerate(Node& node);
  std::vector<Node> audited(const Node& node, std::vector<Node> children, std::string_view source) const;
  bool enumerates() const;
  double estimate_by_dives(const Node& node);
  double cutoff() const { return context_.incumbent.cutoff(); }

  const ProofData& data_;
  const Problem& problem_;
  double affordable_work_;
  std::string_view name_;
  JobContext& context_;
  Relaxer relaxer_;
  Brancher brancher_;
  std::shared_ptr<const Relaxed> fractional_plan_;
};

}  // namespace seedplan
