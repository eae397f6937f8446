#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "brachy/base/deadline.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/problem/problem.hpp"
#include "solver/runtime/control.hpp"
#include "solver/runtime/options.hpp"

namespace seedplan {

struct Progress {
  enum class Event { incumbent, bound, heartbeat };
  Event event = Event::heartbeat;
  double seconds = 0;
  std::int64_t nodes = 0;
  double penalty = 0;
  double bound = 0;
  std::string found_by;     ///< What found the best plan.
  std::vector<Seed> seeds;  ///< The best plan.
};

/// How a caller follows and steers a solve. Callbacks come from any thread, one at a time, and should return quickly.
struct SolveControl {
  Clock::time_point started = Clock::now();  ///< The time limit and all reported times count from here.
  std::stop_token stop;
  /// Plans to start from. The result is never worse than one that meets the rules; any other is repaired.
  std::vector<std::vector<Seed>> starts;
  /// For debugging: a good plan that meets the rules. A bound, fixing, cut or prune that would wrongly lose it throws
  /// std::logic_error.
  std::optional<std::vector<Seed>> known_plan;
  /// Called for each better plan, and about ten times a second besides.
  std::function<void(const Progress&)> on_progress;
  /// One line about the solve, such as the symmetry found.
  std::function<void(const std::string&)> on_note;
  std::function<void(const JobRecord&)> on_job;
  /// A file that the proof is resumed from, where it exists, and saved to; empty for none.
  std::string checkpoint_path;
  /// Each of its ranks must make the same call. Only the leader's result is that of the whole proof.
  Cluster* cluster = nullptr;
};

/// Always returns a plan that meets the rules, with a valid bound. Throws InfeasibleError where none exists.
/// Several solves may run at once.
Plan solve(const Problem& problem, const SolveOptions& options, const SolveControl& control = {});

/// Builds the problem and solves it, both within the limits.
Plan solve(const Case& input, Model model, const SolveOptions& options, const SolveControl& control = {});

}  // namespace seedplan
