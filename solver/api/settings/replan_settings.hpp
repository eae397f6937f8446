#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solver/api/settings/options.hpp"

namespace seedplan {

/// How far a replan may depart from the needles that are loaded.
struct ReplanSettings {
  std::optional<double> change_cost;
  bool whole_needles = false;
  std::vector<std::string> done_holes;  ///< Names, several to an entry where commas part them.

  void declare(Options& options);
};

}  // namespace seedplan
