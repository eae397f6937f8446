#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string_view>

#include "brachy/problem.hpp"
#include "brachy/work.hpp"
#include "heuristics/annealer.hpp"

namespace seedplan {

enum class Component { setup, heuristics, propagation, enumeration, clipped_bound, first_order_lp, clp, cuts, count };
enum class Counter {
  lp_solves,
  clp_solves,
  cuts,
  fixings,
  orbital_branchings,
  region_branchings,
  strong_branchings,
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

/// The best plan known, as one job or the whole solve sees it.
class Incumbent {
 public:
  /// Starts from the plan with the fewest seeds that meets the rules.
  explicit Incumbent(const Problem& problem);

  /// Checks the rules and recounts the penalty in double precision. `source` must outlive this.
  bool offer(Selection selection, std::string_view source, WorkMeter& meter);
  bool adopt_if_better(const Incumbent& other);

  const ScoredPlan& plan() const { return plan_; }
  std::string_view source() const { return source_; }
  /// Only plans with a penalty below this are still of interest.
  double cutoff() const;
  /// What a bound on the plans below the cutoff says about all plans.
  double overall_bound(double bound) const;

 private:
  const Problem* problem_;
  bool whole_penalties_;
  ScoredPlan plan_;
  std::string_view source_ = "rules";
};

/// What a job may touch while it runs, besides its own data and that which never changes.
struct JobContext {
  WorkMeter meter;
  Incumbent incumbent;
  Tally tally;
  double seconds = 0;  ///< Of the run; set by the scheduler.
};

/// A step of the solve. `run` may be called on any thread, beside other jobs, and its result depends only on what
/// the job was given. Jobs are made and committed one at a time.
struct Job {
  double budget = 0;
  std::function<void(JobContext&)> run;
  std::function<void(const JobContext&)> commit;
};

}  // namespace seedplan
