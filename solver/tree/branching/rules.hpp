#pragma once

#include <span>
#include <string_view>

#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {

/// What a rule knows of one way to split a node.
struct SplitFacts {
  double fraction = 0;   ///< Of the binary's value, or of the region's seed count.
  double influence = 1;  ///< See Relaxation::influence.
  double rise_down = 0;  ///< Of the bound in each child, by the pseudocosts.
  double rise_up = 0;
};

struct BranchingRule {
  std::string_view name;
  /// `--branching auto` takes the first rule that suits the node's bound and aim.
  bool (*suits)(const BoundMethod&, Aim);
  double (*score)(const SplitFacts&);  ///< The highest is split.
  bool learns = false;                 ///< It reads the pseudocosts, and so can also rank regions.
  bool tries_children = false;         ///< It bounds the children of leading splits that have no pseudocosts yet.
};

std::span<const BranchingRule> branching_rules();

}  // namespace seedplan
