#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "brachy/case/model.hpp"

namespace seedplan {

/// A seed on the template, by its indices in the case's lists.
struct Seed {
  int position = 0;
  int type = 0;
  friend auto operator<=>(const Seed&, const Seed&) = default;
};

enum class Status { optimal, time_limit, work_limit, gap_limit, memory_limit, interrupted };

struct ThreadStats {
  double busy_seconds = 0;
  double lock_wait_seconds = 0;
  std::int64_t nodes = 0;
};

struct RankStats {
  std::int64_t nodes = 0;
  double busy_seconds = 0;  ///< Summed over its threads.
};

struct SolveStats {
  double seconds = 0;
  std::int64_t nodes = 0;
  std::int64_t lp_iterations = 0;
  double work_units = 0;
  std::map<std::string, double> component_seconds;  ///< Summed over the threads.
  std::map<std::string, double> counters;           ///< Such as cuts, LP solves and the critical path.
  std::vector<ThreadStats> threads;
  std::vector<RankStats> ranks;  ///< Empty unless several ranks shared the solve.
};

struct Plan {
  Model model;
  Status status = Status::time_limit;
  double penalty = 0;
  double bound = 0;  ///< No plan of the same problem has a lower penalty.
  std::vector<Seed> seeds;
  SolveStats stats;
  std::vector<std::string> advice;  ///< Where the clinical model misses a goal: what came of the remedies.
};

/// The clinical model's bound is 0 on all but the smallest cases, and a gap of 100% tells nothing.
inline bool has_telling_bound(ModelKind model, double penalty, double bound) {
  return model != ModelKind::clinical || bound > 0 || penalty == 0;
}

/// The share of the penalty that a better plan could still remove.
inline double relative_gap(double penalty, double bound) { return penalty > bound ? (penalty - bound) / penalty : 0; }

}  // namespace seedplan
