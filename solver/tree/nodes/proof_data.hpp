#pragma once

#include <optional>
#include <vector>

#include "lp/linear/clipped_matrix.hpp"
#include "solver/runtime/techniques.hpp"
#include "solver/tree/nodes/audit.hpp"
#include "solver/tree/nodes/pseudocosts.hpp"
#include "solver/tree/nodes/regions.hpp"
#include "solver/tree/nodes/symmetry.hpp"

namespace seedplan {

/// What every part of the tree search reads and none changes.
struct ProofData {
  /// Where the meter is interrupted the data is incomplete and must not be used.
  ProofData(const Problem& source, const Techniques& chosen, std::span<const int> mirror_partner,
            const std::optional<Selection>& known_plan, WorkMeter& meter);

  /// All plans that meet the rules, less those that differ only in identical seed types.
  Node root() const;
  Pseudocosts empty_pseudocosts() const {
    return Pseudocosts(binary_count(problem.layout()) + static_cast<int>(regions.sets.size()));
  }

  const Problem& problem;
  Techniques techniques;
  Symmetry symmetry;
  Regions regions;
  ClippedMatrix clipped;
  Audit audit;
};

}  // namespace seedplan
