#include "tools/cli/solve_monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "brachy/io/text/json.hpp"
#include "brachy/io/text/output_file.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/process.hpp"

namespace seedplan {
namespace {

constexpr auto kMonitorTick = std::chrono::milliseconds(100);
constexpr double kSecondsBetweenSaves = 0.5;

double gap_percent(const Progress& progress) { return 100 * relative_gap(progress.penalty, progress.bound); }

std::string progress_row(const Progress& p, ModelKind model) {
  if (!has_telling_bound(model, p.penalty, p.bound)) {
    return fmt::format("{:8.2f} {:11} {:13.7g} {:>13} {:>8}  {}", p.seconds, p.nodes, p.penalty, "-", "-", p.found_by);
  }
  return fmt::format("{:8.2f} {:11} {:13.7g} {:13.7g} {:7.2f}%  {}", p.seconds, p.nodes, p.penalty, p.bound,
                     gap_percent(p), p.found_by);
}

std::string live_progress(const Progress& p, ModelKind model) {
  if (!has_telling_bound(model, p.penalty, p.bound))
    return fmt::format("{:.1f} s  penalty {:.7g}  {}", p.seconds, p.penalty, p.found_by);
  return fmt::format("{:.1f} s  {} nodes  penalty {:.7g}  bound {:.7g}  gap {:.2f}%  {}", p.seconds, p.nodes, p.penalty,
                     p.bound, gap_percent(p), p.found_by);
}

std::string trace_line(const Progress& p, const char* event) {
  Json line = Json::object(
      {{"event", event}, {"seconds", p.seconds}, {"nodes", p.nodes}, {"penalty", p.penalty}, {"bound", p.bound}});
  if (p.event == Progress::Event::incumbent) line.set("found_by", p.found_by);
  return line.dump_line() + '\n';
}

/// A live line on a terminal, and otherwise a table whose rows thin out as the solve goes on.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(ModelKind model) : model_(model) {}

  void update(const Progress& now) {
    if (is_live_) return show_live_line(live_progress(now, model_));
    if (!last_row_) return print_row(now);
    const bool has_changed = now.penalty != last_row_->penalty || now.bound != last_row_->bound;
    const double pause = has_changed ? std::min(now.seconds / 4, 10.0) : std::clamp(now.seconds / 4, 5.0, 60.0);
    if (now.seconds >= last_row_->seconds + pause) print_row(now);
  }

  void end(const Progress& last) {
    if (!is_live_) return print_row(last);
    show_live_line("");
    print_note(live_progress(last, model_));
  }

 private:
  void print_row(const Progress& now) {
    if (!last_row_) print_note("    time       nodes       penalty         bound      gap  found by");
    print_note(progress_row(now, model_));
    last_row_ = now;
  }

  ModelKind model_;
  bool is_live_ = has_live_line();
  std::optional<Progress> last_row_;
};

}  // namespace

class SolveMonitor::State {
 public:
  explicit State(Setup setup) : setup_(std::move(setup)) {}

  /// The solver's threads call this.
  void record(const Progress& progress) {
    const std::lock_guard lock(mutex_);
    latest_ = progress;
    const bool is_new_plan = progress.event == Progress::Event::incumbent || history_.empty();
    has_unsaved_plan_ = has_unsaved_plan_ || is_new_plan;
    if (!is_new_plan && progress.bound == history_.back().bound) return;
    history_.push_back({is_new_plan ? Progress::Event::incumbent : Progress::Event::bound, progress.seconds,
                        progress.nodes, progress.penalty, progress.bound, progress.found_by});
  }

  void note(const std::string& line) const {
    if (!setup_.quiet) print_note(line);
  }

  void finish(const Plan& plan) {
    watcher_ = {};
    history_.push_back({Progress::Event::heartbeat, plan.stats.seconds, plan.stats.nodes, plan.penalty, plan.bound,
                        latest_ ? latest_->found_by : ""});
    if (!setup_.quiet) display_.end(history_.back());
  }

  void write_trace() const {
    if (setup_.trace_path.empty()) return;
    OutputFile trace(setup_.trace_path);
    for (const Progress& point : history_) {
      const char* change = point.event == Progress::Event::incumbent ? "incumbent" : "bound";
      trace.write(trace_line(point, &point == &history_.back() ? "end" : change));
    }
    trace.commit();
  }

  const std::vector<Progress>& history() const { return history_; }

 private:
  void watch(const std::stop_token& finished) {
    std::condition_variable_any sleeper;
    double next_save_seconds = kSecondsBetweenSaves;
    std::unique_lock lock(mutex_);
    while (!sleeper.wait_for(lock, finished, kMonitorTick, [&] { return finished.stop_requested(); })) {
      if (!latest_) continue;
      const Progress now = *latest_;
      const bool is_due = setup_.save && seconds_since(process_start()) >= next_save_seconds;
      const bool saves = is_due && std::exchange(has_unsaved_plan_, false);
      lock.unlock();
      if (!setup_.quiet) display_.update(now);
      const bool failed = saves && !save(now);
      if (saves) next_save_seconds = seconds_since(process_start()) + kSecondsBetweenSaves;
      lock.lock();
      has_unsaved_plan_ = has_unsaved_plan_ || failed;
    }
  }

  // The solve goes on after a failure: the disk may have room again by its end.
  bool save(const Progress& now) const {
    try {
      setup_.save({.status = Status::interrupted,
                   .penalty = now.penalty,
                   .bound = now.bound,
                   .seeds = now.seeds,
                   .stats = {.seconds = now.seconds, .nodes = now.nodes}});
      return true;
    } catch (const std::exception& error) {
      print_warning(fmt::format("the best plan so far was not saved: {}", error.what()));
      return false;
    }
  }

  const Setup setup_;
  ProgressDisplay display_{setup_.model};
  std::mutex mutex_;  ///< Guards the next three.
  std::optional<Progress> latest_;
  std::vector<Progress> history_;
  bool has_unsaved_plan_ = false;
  std::jthread watcher_{[this](const std::stop_token& finished) { watch(finished); }};
};

SolveMonitor::SolveMonitor(Setup setup) : state_(std::make_unique<State>(std::move(setup))) {}
SolveMonitor::~SolveMonitor() = default;

SolveControl SolveMonitor::control() {
  return {.started = process_start(),
          .stop = stop_on_signal(),
          .on_progress = [this](const Progress& progress) { state_->record(progress); },
          .on_note = [this](const std::string& line) { state_->note(line); }};
}

void SolveMonitor::finish(const Plan& plan) { state_->finish(plan); }
void SolveMonitor::write_trace() const { state_->write_trace(); }
const std::vector<Progress>& SolveMonitor::history() const { return state_->history(); }

}  // namespace seedplan
