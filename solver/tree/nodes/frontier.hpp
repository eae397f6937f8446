#pragma once

#include <vector>

#include "solver/tree/nodes/node.hpp"

namespace seedplan {

/// What is left of a proof. Every plan that is better than the best known and below `cap` has its like in some node.
struct Frontier {
  std::vector<Node> nodes;
  double proved = 0;
  double cap = 0;  ///< That of the enumeration's pass, or infinite. 0 where no tree has been started.
};

}  // namespace seedplan
