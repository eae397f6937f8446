#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "solver/solve.hpp"

namespace seedplan {

/// Follows one solve for a verb: shows progress on standard error, keeps the history, and saves better plans as they
/// come. Its own thread does the writing, so that a slow disk never holds up the search.
class SolveMonitor {
 public:
  struct Setup {
    bool quiet = false;
    std::string trace_path;  ///< JSON Lines of plans and bounds over time; may be empty.
    /// Saves the best plan so far, with the status "interrupted" and without its model. May be empty.
    std::function<void(const Plan&)> save;
    ModelKind model = ModelKind::most_bounds_met;
  };

  explicit SolveMonitor(Setup setup);
  ~SolveMonitor();

  /// Counts time from the start of the process, stops on SIGINT and SIGTERM, and reports here.
  SolveControl control();
  /// Ends the display and the saving. Call it before writing the final plan.
  void finish(const Plan& plan);
  /// Call it after writing the final plan, which matters more.
  void write_trace() const;
  /// Each change of penalty or bound, without the seeds. Valid after finish().
  const std::vector<Progress>& history() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace seedplan
