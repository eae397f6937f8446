#include <algorithm>
#include <cmath>
#include <exception>
#include <functional>

#include "solver/api/input/start_file.hpp"
#include "solver/api/model_export.hpp"
#include "solver/api/planning.hpp"
#include "solver/api/replanning.hpp"
#include "solver/api/tradeoff.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {
namespace {

constexpr Topics kSolveTopics = topic::kPlanning & ~topic::kCase;

core::ModelKind kind_of(Model model) {
  switch (model) {
    case Model::most_bounds_met:
      return ModelKind::most_bounds_met;
    case Model::least_deviation:
      return ModelKind::least_deviation;
    case Model::norm:
      return ModelKind::norm;
    case Model::clinical:
      return ModelKind::clinical;
  }
  throw InputError("unknown model");
}

Settings settings_of(const SolveOptions& options) {
  require(options.time_limit_seconds >= 0 && options.work_limit >= 0 && options.gap_limit >= 0 &&
              options.memory_limit_mb >= 0,
          "a limit must be 0 or more");
  Settings settings = {
      {"time-limit", options.time_limit_seconds}, {"threads", options.threads}, {"rng-seed", options.rng_seed}};
  if (std::isfinite(options.work_limit)) settings.emplace_back("work-limit", options.work_limit);
  if (options.gap_limit > 0) settings.emplace_back("gap", std::min(options.gap_limit, 1.0));
  if (options.memory_limit_mb > 0) settings.emplace_back("memory-limit", std::min(options.memory_limit_mb, 1e12));
  if (options.deterministic) settings.emplace_back("deterministic", true);
  return settings;
}

/// Runs one solve under an observer, which may throw, and keeps its history for the report.
class Watch {
 public:
  core::Plan run(const Observer& observer, const std::stop_token& stop,
                 const std::function<core::Plan(SolveControl)>& solver) {
    std::stop_source stopper;
    const std::stop_callback forward(stop, [&] { stopper.request_stop(); });
    std::exception_ptr observer_error;
    const auto on_progress = [&](const core::Progress& now) {
      if (history_.empty() || now.penalty != history_.back().penalty || now.bound != history_.back().bound) {
        history_.push_back({now.seconds, now.penalty, now.bound});
      }
      if (!observer || observer_error) return;
      try {
        observer({now.seconds, now.nodes, now.penalty, now.bound, public_seeds(now.seeds)});
      } catch (...) {
        observer_error = std::current_exception();
        stopper.request_stop();
      }
    };

    core::Plan plan = solver({.started = started_, .stop = stopper.get_token(), .on_progress = on_progress});
    if (observer_error) std::rethrow_exception(observer_error);
    history_.push_back({plan.stats.seconds, plan.penalty, plan.bound});
    return plan;
  }

  Plan result(const char* verb, LoadedCase solved, core::Plan plan,
              std::optional<std::vector<SeedChange>> changes = {}) const {
    RunRecord record = record_of(verb, solved);
    record.history = history_;
    plan.model = solved.model();
    std::vector<Seed> seeds = public_seeds(plan.seeds);
    return Access::make<Plan>(std::move(solved), std::move(plan), std::move(seeds), std::move(record),
                              std::move(changes));
  }

 private:
  Clock::time_point started_ = Clock::now();
  std::vector<HistoryPoint> history_;
};

std::vector<std::vector<core::Seed>> starts_in(const LoadedCase& loaded, const Control& control) {
  std::vector<std::vector<core::Seed>> starts;
  for (const Implant& start : control.starts)
    starts.push_back(read_start(Access::data_of(start).file, loaded, control.on_warning));
  return starts;
}

LoadedCase case_with(const Case& input, const Settings& settings, Topics topics, std::string_view call) {
  LoadedCase loaded = Access::data_of(input).loaded;
  loaded.settings = with_settings(loaded.settings, settings, topics, call);
  return loaded;
}

}  // namespace

Problem::Problem(const Case& input, Model model, const ModelOptions& options) {
  require(options.norm_q >= 1, "norm_q must be at least 1");
  require(options.goals.empty() || model == Model::clinical, "only the clinical model takes goals");
  Settings goals;
  for (const std::string& goal : options.goals) goals.emplace_back("goal", goal);
  Settings chosen = {{"model", model_name(kind_of(model))}};
  if (model == Model::norm) chosen.emplace_back("norm", options.norm_q);
  with_public_errors([&] {
    Data data{case_with(input.with(goals), chosen, topic::kModel, "Problem"), {}};
    if (model != Model::clinical) data.problem = make_problem(data.loaded.input, data.loaded.model());
    data_ = std::make_shared<Data>(std::move(data));
  });
}

Plan solve(const Problem& problem, const SolveOptions& options, const Observer& observer, std::stop_token stop) {
  return with_public_errors([&] {
    Watch watch;
    const auto& data = Access::data_of(problem);
    LoadedCase loaded = data.loaded;
    loaded.settings = with_settings(loaded.settings, settings_of(options), topic::kSolver, "solve");
    core::Plan plan = watch.run(observer, stop, [&](SolveControl steering) {
      if (!options.start.empty()) steering.starts.push_back(checked_seeds(loaded.input, options.start));
      if (!data.problem) return solve_case(loaded, steering);
      return core::solve(*data.problem, loaded.settings.solver.solve_options(), steering);
    });
    return watch.result("solve", std::move(loaded), std::move(plan));
  });
}

Plan optimise(const Case& input, const Settings& settings, const Control& control) {
  return with_public_errors([&] {
    Watch watch;
    LoadedCase loaded = case_with(input, settings, kSolveTopics, "optimise");
    core::Plan plan = watch.run(control.observer, control.stop, [&](SolveControl steering) {
      steering.starts = starts_in(loaded, control);
      return solve_case(loaded, steering);
    });
    return watch.result("solve", std::move(loaded), std::move(plan));
  });
}

Plan replan(const Case& input, const Implant& old_plan, const Implant& implanted, const Settings& settings,
            const Control& control) {
  return with_public_errors([&] {
    Watch watch;
    const auto& data = Access::data_of(input);
    Replanning rest = prepare_replanning(*data.source, Access::data_of(old_plan).file, Access::data_of(implanted).file,
                                         with_settings({}, settings, topic::kPlanning | topic::kReplan, "replan"),
                                         data.only_new(control.on_warning), data.loaded.settings.typed());
    core::Plan plan = watch.run(control.observer, control.stop, [&](SolveControl steering) {
      steering.starts = starts_in(rest.loaded, control);
      return rest.solve(std::move(steering));
    });
    std::vector<SeedChange> changes = rest.changes(plan);
    return watch.result("replan", std::move(rest.loaded), std::move(plan), std::move(changes));
  });
}

std::vector<TradeoffPoint> tradeoff(const Case& input, const std::vector<int>& needle_limits, const Settings& settings,
                                    const WarningHandler& on_warning, std::stop_token stop) {
  require(std::ranges::adjacent_find(needle_limits, std::greater_equal()) == needle_limits.end(),
          "the needle limits must rise");
  std::vector<TradeoffPoint> points;
  const auto keep = [&](int limit, const LoadedCase& solved, const core::Plan& plan) {
    points.push_back({limit, Watch().result("solve", solved, plan)});
  };
  with_public_errors([&] {
    needle_tradeoff(case_with(input, settings, kSolveTopics, "tradeoff"), needle_limits, stop, keep, on_warning);
  });
  return points;
}

void export_model(const Case& input, const std::string& path, const Settings& settings) {
  with_public_errors([&] {
    ExportRequest request{.path = path};
    Options table;
    request.declare(table);
    Settings of_the_model;
    for (const Setting& setting : settings) {
      if (table.find(setting.name) != nullptr) {
        table.set(setting.name, setting.value);
      } else {
        of_the_model.push_back(setting);
      }
    }
    core::export_model(case_with(input, of_the_model, topic::kModel, "export_model"), request);
  });
}

}  // namespace seedplan::v1
