#pragma once

#include <optional>
#include <vector>

#include "brachy/evaluation/goal.hpp"
#include "brachy/evaluation/robustness.hpp"
#include "solver/api/settings/options.hpp"

namespace seedplan {

/// The figures to give beyond the usual ones.
struct FigureSettings {
  std::vector<Measure> measures;
  std::optional<int> trials;  ///< Of displaced needles and seeds.
  PlacementErrors errors;

  void declare(Options& options);
  /// Apart from the rest, since the errors also steer robust planning and carry over with the case.
  void declare_errors(Options& options);
};

}  // namespace seedplan
