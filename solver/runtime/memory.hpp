#pragma once

#include "brachy/base/machine.hpp"
#include "solver/runtime/options.hpp"

namespace seedplan {

/// The memory limit, less what the program and its threads take before any problem is loaded.
inline double usable_memory_bytes(const SolveOptions& options) {
  constexpr double kMegabyte = 1 << 20;
  constexpr double kProgramBytes = 40 * kMegabyte;
  return (options.memory_limit_mb > 0 ? options.memory_limit_mb * kMegabyte : machine_memory_bytes() / 2) -
         kProgramBytes;
}

}  // namespace seedplan
