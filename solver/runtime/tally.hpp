#pragma once

#include <array>
#include <cstdint>

#include "brachy/base/deadline.hpp"
#include "brachy/case/plan.hpp"

namespace seedplan {

enum class Component {
  setup,
  heuristics,
  propagation,
  enumeration,
  clipped_bound,
  first_order_lp,
  clp,
  cuts,
  pairs,
  count
};
enum class Counter {
  lp_solves,
  clp_solves,
  cuts,
  fixings,
  orbital_branchings,
  region_branchings,
  strong_branchings,
  pair_steps,
  count
};

/// What some jobs have done.
struct Tally {
  std::array<double, static_cast<std::size_t>(Component::count)> seconds{};
  std::array<std::int64_t, static_cast<std::size_t>(Counter::count)> counters{};
  std::int64_t nodes = 0;
  std::int64_t lp_iterations = 0;

  void count(Counter counter, std::int64_t amount = 1) { counters[static_cast<std::size_t>(counter)] += amount; }
  void add(const Tally& other);
  void write_to(SolveStats& stats) const;
};

/// Adds the time of a scope to a component.
class Stopwatch {
 public:
  Stopwatch(Tally& tally, Component component) : seconds_(tally.seconds[static_cast<std::size_t>(component)]) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() { seconds_ += seconds_since(start_); }

 private:
  double& seconds_;
  Clock::time_point start_ = Clock::now();
};

}  // namespace seedplan
