#pragma once

#include <memory>
#include <optional>

#include "solver/tree/bounds/relaxation.hpp"
#include "solver/tree/enumeration/passes.hpp"

namespace seedplan {

struct PlantingRequest {
  double proved = 0;
  double work_left = 0;
  double affordable_work = 0;  ///< A tree is finished, not just bounded, where that takes no more.
  double last_pass_work = 0;
  std::shared_ptr<const std::vector<int>> last_order;
};

struct Planting {
  std::optional<Node> root;  ///< Absent where the rules leave no plan.
  Pass pass;
};

/// Makes the root of the whole tree, or of the enumeration's next pass, and chooses its aim.
Planting plant_root(const ProofData& data, const TreeKnowledge& knowledge, const PlantingRequest& request,
                    JobContext& context);

}  // namespace seedplan
