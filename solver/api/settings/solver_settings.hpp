#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "solver/api/settings/options.hpp"
#include "solver/runtime/options.hpp"

namespace seedplan {

/// The limits, threads and techniques of a solve.
class SolverSettings {
 public:
  double usual_seconds = SolveOptions{}.time_limit_seconds;  ///< Where no limit is given.

  void declare(Options& options);
  /// A part of declare(), which an evaluation's random trials need too.
  void declare_rng_seed(Options& options, const std::string& help);
  /// A work limit without a time limit means no time limit. A technique's own switch wins over --only-heuristics.
  SolveOptions solve_options() const;

 private:
  void declare_techniques(Options& options);

  std::optional<double> time_limit_seconds_;
  SolveOptions options_;
  std::vector<std::string> only_heuristics_;
  Settings techniques_;
};

}  // namespace seedplan
