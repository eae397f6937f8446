#pragma once

#include <optional>

#include "brachy/case/model.hpp"
#include "solver/runtime/options.hpp"
#include "tools/cli/options.hpp"

namespace seedplan {

/// --model and --norm.
class ModelFlags {
 public:
  void declare(Options& options);
  /// The model asked for, or else `usual`. --norm alone means the norm model.
  Model model(ModelKind usual) const;

 private:
  std::optional<ModelKind> kind_;
  std::optional<double> norm_q_;
};

/// The limits, threads and techniques of a solve, for every verb that solves.
class SolverFlags {
 public:
  explicit SolverFlags(double usual_seconds = SolveOptions{}.time_limit_seconds) : usual_seconds_(usual_seconds) {}
  void declare(Options& options);
  /// A work limit without a time limit means no time limit.
  SolveOptions solve_options() const;

 private:
  double usual_seconds_;
  std::optional<double> time_limit_seconds_;
  SolveOptions options_;
};

}  // namespace seedplan
