#pragma once

#include <unistd.h>

#include "solver/runtime/options.hpp"

namespace seedplan {

/// The memory limit, less what the program and its threads take before any problem is loaded.
inline double usable_memory_bytes(const SolveOptions& options) {
  constexpr double kMegabyte = 1 << 20;
  constexpr double kProgramBytes = 40 * kMegabyte;
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return (options.memory_limit_mb > 0 ? options.memory_limit_mb * kMegabyte : installed / 2) - kProgramBytes;
}

}  // namespace seedplan
