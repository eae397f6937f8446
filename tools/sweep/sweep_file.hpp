#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/plan_file.hpp"
#include "solver/api/settings/run_settings.hpp"

namespace seedplan {

struct SweepCase {
  std::string name;  ///< As it was given.
  std::string path;
};

/// One row of the table.
struct SweepRun {
  std::string case_name;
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

  std::vector<SweepCase> cases;
  Settings fixed;
  std::vector<Axis> axes;
  int most_threads = 1;          ///< That one run asks for; 0 for all cores.
  std::vector<Measure> metrics;  ///< Each gets a column.
  bool writes_reports = true;    ///< For the cases that come from contours.

  /// Unless the table already has it.
  void add_metric(const Measure& metric);
  /// Makes room for the threads of a run with these settings.
  void allow_for(const RunSettings& settings);
  /// Throws InputError for too many runs.
  void check_size() const;

  std::size_t size() const;
  /// The last axis changes fastest.
  SweepRun run(std::size_t index) const;
};

/// Checks every option and value, but opens no case. Throws InputError.
Sweep read_sweep_file(const std::string& path, const Warn& warn = {}, bool needs_cases = true);

}  // namespace seedplan
