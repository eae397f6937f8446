#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/io/plan_file.hpp"

namespace seedplan {

/// One row of the table.
struct SweepRun {
  std::string case_name;  ///< As the settings file gives it.
  std::string case_path;
  std::vector<std::string> labels;  ///< One for each axis.
  Settings settings;
};

/// Every case with every combination of one variant from each axis.
struct Sweep {
  struct Variant {
    std::string label;
    Settings settings;
  };
  struct Axis {
    std::string name;
    std::vector<Variant> variants;
  };

  std::string origin;
  std::vector<std::string> cases;
  Settings fixed;
  std::vector<Axis> axes;
  int most_threads = 1;  ///< That one run asks for; 0 for all cores.

  std::size_t size() const;
  /// The last axis changes fastest.
  SweepRun run(std::size_t index) const;
};

/// Checks every option and value, but opens no case. Throws InputError.
Sweep read_sweep_file(const std::string& path, const Warn& warn = {});

}  // namespace seedplan
