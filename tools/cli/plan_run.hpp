#pragma once

#include <functional>
#include <string>
#include <utility>

#include "brachy/io/text/json.hpp"
#include "solver/api/plan_outputs.hpp"
#include "solver/api/settings/options.hpp"
#include "solver/solve.hpp"

namespace seedplan {

/// Adds what only the command line knows: the arguments, and the verb's own settings.
RunRecord with_arguments(RunRecord record, const Options& options);

/// What every verb that makes one plan does around its solve: it checks the outputs first, shows progress, saves the
/// best plan as it improves, and then writes the plan, the other files and the summary.
class PlanRun {
 public:
  using Solver = std::function<Plan(SolveControl)>;
  /// Adds a verb's own keys to the final plan file.
  using Extender = std::function<void(const Plan&, Json&)>;

  explicit PlanRun(std::string verb) : verb_(std::move(verb)) {}

  /// --output and the other files, and --quiet.
  void declare(Options& options);
  /// `solver` may change `loaded`, but not its positions or seed types.
  Plan run(LoadedCase& loaded, const Options& options, const Solver& solver, const Extender& extend = {}) const;

  /// Whether the plan goes to standard output, where nothing else then may.
  bool prints_the_plan() const;

 private:
  std::string verb_;
  std::string plan_path_;
  std::string case_path_;
  std::string preset_path_;
  std::string trace_path_;
  OutputRequest outputs_;
  bool quiet_ = false;
};

}  // namespace seedplan
