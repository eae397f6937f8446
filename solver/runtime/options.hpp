#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "solver/runtime/techniques.hpp"

namespace seedplan {

struct SolveOptions {
  double time_limit_seconds = 10;  ///< Wall time; may be infinite.
  /// A count of operations that does not depend on the machine; 1000 units take a core one to two seconds.
  double work_limit = std::numeric_limits<double>::infinity();
  double gap_limit = 0;        ///< Stop once (penalty - bound) / penalty is no larger.
  double memory_limit_mb = 0;  ///< 0 for half of the machine's memory.
  int threads = 0;             ///< 0 for all cores.
  std::uint64_t rng_seed = 1;
  bool deterministic = false;
  Techniques techniques;
};

/// A setting for performance experiments, such as "symmetry" or "node-order". The first choice is the default.
struct TechniqueInfo {
  std::string name;
  std::vector<std::string> choices;
  std::string help;
};

std::vector<TechniqueInfo> technique_list();
/// Throws InputError for an unknown name or choice.
void set_technique(Techniques& techniques, std::string_view name, std::string_view choice);
/// Turns off every heuristic but those named. Throws InputError for an unknown name.
void keep_only_heuristics(Techniques& techniques, std::span<const std::string> names);

}  // namespace seedplan
