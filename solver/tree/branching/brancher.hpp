#pragma once

#include <vector>

#include "solver/tree/bounds/relaxer.hpp"
#include "solver/tree/branching/rules.hpp"
#include "solver/tree/nodes/pseudocosts.hpp"

namespace seedplan {

/// Divides a node. Children come in the order of a stack: the most promising is last. One thread owns it.
class Brancher {
 public:
  Brancher(const ProofData& data, Relaxer& relaxer, Pseudocosts pseudocosts, JobContext& context);

  /// Chooses among the free binaries and the regions, given the node's relaxation and the bound that it gave.
  std::vector<Node> branch(const Node& node, const Relaxed& point, double relaxed_bound);
  /// Splits on one binary, or on its whole orbit while the node is symmetric.
  std::vector<Node> branch_on(const Node& node, int binary);

  /// Learns from the bound that a child turned out to have.
  void learn(const Origin& origin, double bound);
  const Pseudocosts& learnt() const { return learnt_; }

 private:
  struct Choice {
    int object = 0;
    float value = 0;  ///< Of the binary, or the region's seed count.
    double score = 0;
    std::array<double, 2> child_bounds{};
  };
  std::vector<Choice> choices(const BranchingRule& rule, const Node& node, const Relaxed& point) const;
  void add_regions(const BranchingRule& rule, const Node& node, const Relaxed& point, std::vector<Choice>& found) const;
  const BranchingRule& rule_for(const Node& node, const Relaxed& point) const;
  double score_of(const BranchingRule& rule, const Choice& choice) const;
  void try_children(const Node& node, const Relaxed& point, double relaxed_bound, Choice& choice);
  Node child_of(const Node& node, const Choice& choice, bool up, double relaxed_bound) const;

  const ProofData& data_;
  Relaxer& relaxer_;
  JobContext& context_;
  Pseudocosts pseudocosts_;
  Pseudocosts learnt_;
};

}  // namespace seedplan
