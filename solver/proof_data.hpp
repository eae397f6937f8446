#pragma once

#include <optional>
#include <vector>

#include "lp/clipped_matrix.hpp"
#include "solver/audit.hpp"
#include "solver/pseudocosts.hpp"
#include "solver/regions.hpp"
#include "solver/symmetry.hpp"
#include "solver/techniques.hpp"

namespace seedplan {

/// What every part of the tree search reads and none changes.
struct ProofData {
  /// Where the meter is interrupted the data is incomplete and must not be used.
  ProofData(const Problem& source, const Techniques& chosen, const std::optional<Selection>& known_plan,
            WorkMeter& meter);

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
