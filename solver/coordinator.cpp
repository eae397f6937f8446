#include "solver/coordinator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/threads.hpp"
#include "solver/runtime/memory.hpp"
#include "solver/runtime/steering.hpp"

namespace seedplan {
namespace {

using namespace steering;

constexpr double kSecondsBetweenReports = 0.1;

}  // namespace

Coordinator::Coordinator(const Problem& problem, const SolveOptions& options, const SolveControl& control, int threads)
    : problem_(problem),
      options_(options),
      control_(control),
      threads_(threads),
      forward_stop_(control.stop, ForwardStop{&stop_}),
      deadline_(Deadline::after(control.started, options.time_limit_seconds, stop_.get_token())),
      incumbent_(problem) {
  take_starts();
  report(true);
  check_limits();
  if (done()) return;
  mirror_partner_ = near_mirror(problem.layout());
  const double entries = static_cast<double>(problem.points()) * problem.columns();
  double memory_bytes = usable_memory_bytes(options) - sizeof(double) * entries;
  if (options.techniques.heuristics) prepare_search(memory_bytes);
  if (options.techniques.proof && memory_bytes > sizeof(float) * entries) {
    std::optional<Selection> known_plan;
    if (control.known_plan) known_plan = problem.layout().selection_of(*control.known_plan);
    const auto note = [this](const std::string& text) {
      if (control_.on_note) control_.on_note(text);
    };
    tree_.emplace(problem, Tree::Settings{options.techniques, mirror_partner_, known_plan,
                                          options.deterministic ? kDeterministicWidth : threads, memory_bytes, note});
  } else if (options.techniques.proof && control.on_note) {
    control.on_note("the memory limit leaves no room for a proof");
  }
  check_limits();
}

void Coordinator::take_starts() {
  WorkMeter meter;
  for (const std::vector<Seed>& seeds : control_.starts) {
    const Selection wanted = problem_.layout().selection_of(seeds);
    const std::optional<std::string> broken =
        wanted.size() < seeds.size() ? "it uses a position that is not open" : problem_.layout().broken_rule(wanted);
    if (broken && control_.on_note) control_.on_note("the start was repaired: " + *broken);
    incumbent_.offer(repaired(problem_.layout(), wanted), "start", meter);
  }
}

void Coordinator::prepare_search(double& memory_bytes) {
  const double bytes = sizeof(std::uint16_t) * static_cast<double>(problem_.points()) * problem_.columns();
  if (bytes > memory_bytes) return;
  memory_bytes -= bytes;
  const Stopwatch stopwatch(tally_, Component::setup);
  SearchMatrix& matrix = search_matrix_.emplace(problem_);
  for_each_index(problem_.columns(), [&](int column) {
    if (!deadline_.passed()) matrix.fill_column(column);
  });
  if (deadline_.passed()) return;
  search_.emplace(matrix, options_.techniques, options_.deterministic ? kDeterministicSearchers : threads_,
                  options_.rng_seed);
}

// Nearly everything goes to the search until it has settled. After that it keeps half for as long as it may still pay,
// and then a small share: the smaller where the proof can be finished.
bool Coordinator::search_is_due() const {
  const double settling = settling_work(problem_.columns());
  // Work that is only under way does not count here: the proof would plan its tree around the empty plan's cutoff.
  if (search_work_.spent < std::min(kHeadStartShare * settling, kMostHeadStartWork)) return true;
  const double search = search_work_.total();
  if (search < settling) return proof_work_.total() > kEarlyProofRatio * search;
  const bool finishing = tree_.value().finishing();
  const double patience = finishing ? search_work_at_best_ : 2 * search_work_at_best_ + 4 * settling;
  return search - settling < std::min(patience, proof_work_.total()) +
                                 (finishing ? kFinishingSearchRatio : kLateSearchRatio) * proof_work_.total();
}

double Coordinator::work_left() const {
  const double used = search_work_.total() + proof_work_.total();
  const double by_work = options_.work_limit * kWorkPerUnit - used;
  // A deterministic solve may look at neither the clock nor the threads.
  if (options_.deterministic) return std::min(by_work, kMostExpectedWork);
  const double speed = busy_seconds_ > 0.02 ? (search_work_.spent + proof_work_.spent) / busy_seconds_ : kWorkPerSecond;
  const double by_time = (options_.time_limit_seconds - seconds_since(control_.started)) * threads_ * speed;
  return std::min({by_work, by_time, kMostExpectedWork});
}

std::optional<Job> Coordinator::search_job(double budget) {
  if (!search_) return std::nullopt;
  const double searchers = options_.deterministic ? kDeterministicSearchers : threads_;
  const double share = !tree_ ? 1 : (search_work_.spent < settling_work(problem_.columns()) ? 0.85 : 0.5);
  const Guidance guidance = tree_ ? tree_->guidance() : Guidance{};
  return search_->next_job(
      {incumbent_, tree_ ? tree_->data() : nullptr, guidance, mirror_partner_, share * work_left() / searchers},
      budget);
}

std::unique_ptr<Task> Coordinator::next_task() {
  const double room = options_.work_limit * kWorkPerUnit - search_work_.total() - proof_work_.total();
  if (room <= 0) return nullptr;
  if (!tree_ || search_is_due()) {
    const double slice = std::min({kSearchSliceWork, 0.1 * settling_work(problem_.columns()) + 1e5, room});
    if (std::optional<Job> job = search_job(slice)) return task_for(std::move(*job), search_work_);
    // A search that cannot even start is waiting for a relaxation.
    if (search_ && !search_->idle()) return nullptr;
  }
  if (!tree_) return nullptr;
  if (std::optional<Job> job = tree_->next_job(incumbent_.cutoff(), work_left())) {
    job->budget = std::min(job->budget, room);
    return task_for(std::move(*job), proof_work_);
  }
  std::optional<Job> filler = search_job(std::min(kFillerSliceWork, room));
  return filler ? task_for(std::move(*filler), search_work_) : nullptr;
}

std::unique_ptr<Task> Coordinator::task_for(Job job, Account& account) {
  account.promised += job.budget;
  job.commit = [&account, commit = std::move(job.commit)](const JobContext& context) {
    account.promised -= context.meter.budget();
    account.spent += context.meter.spent();
    commit(context);
  };
  JobContext context{WorkMeter(deadline_, job.budget), incumbent_, {}};
  return std::make_unique<Task>(Task{std::move(job), std::move(context)});
}

void Coordinator::commit(Task& task) {
  task.job.commit(task.context);
  tally_.add(task.context.tally);
  busy_seconds_ += task.context.seconds;
  const bool improved = incumbent_.adopt_if_better(task.context.incumbent);
  if (improved) search_work_at_best_ = search_work_.spent;
  report(improved);
  check_limits();
}

double Coordinator::bound() const {
  if (problem_.columns() == 0) return incumbent_.plan().penalty;
  return incumbent_.overall_bound(tree_ ? tree_->bound() : 0);
}

void Coordinator::check_limits() {
  if (done()) return;
  const double penalty = incumbent_.plan().penalty;
  if (bound() >= penalty) {
    ending_ = Status::optimal;
  } else if (relative_gap(penalty, bound()) <= options_.gap_limit) {
    ending_ = Status::gap_limit;
  } else if (deadline_.passed()) {
    ending_ = control_.stop.stop_requested() ? Status::interrupted : Status::time_limit;
  }
  if (done()) stop_.request_stop();
}

// What a task had done when it was interrupted depends on timing, so a deterministic result must not include it.
bool Coordinator::keeps_late_results() const {
  return !options_.deterministic || ending_ == Status::interrupted || ending_ == Status::time_limit;
}

void Coordinator::report(bool improved) {
  const double seconds = seconds_since(control_.started);
  if (!control_.on_progress || (!improved && seconds < reported_seconds_ + kSecondsBetweenReports)) return;
  const double now = bound();
  Progress::Event event = now > reported_bound_ ? Progress::Event::bound : Progress::Event::heartbeat;
  if (improved) event = Progress::Event::incumbent;
  reported_seconds_ = seconds;
  reported_bound_ = now;
  control_.on_progress({event, seconds, tally_.nodes, incumbent_.plan().penalty, now, std::string(incumbent_.source()),
                        problem_.layout().seeds_of(incumbent_.plan().selection)});
}

Plan Coordinator::result(std::vector<ThreadStats> threads) {
  Plan plan;
  plan.penalty = incumbent_.plan().penalty;
  plan.bound = bound();
  plan.seeds = problem_.layout().seeds_of(incumbent_.plan().selection);
  // Running out of tasks means that the work is used up, or that neither search nor proof had room to start.
  plan.status = ending_.value_or(search_ || tree_ ? Status::work_limit : Status::memory_limit);
  if (plan.bound >= plan.penalty) plan.status = Status::optimal;
  tally_.write_to(plan.stats);
  plan.stats.work_units = (search_work_.spent + proof_work_.spent) / kWorkPerUnit;
  plan.stats.counters["critical_path_seconds"] = tree_ ? tree_->critical_path_seconds() : 0;
  plan.stats.threads = std::move(threads);
  plan.stats.seconds = seconds_since(control_.started);
  return plan;
}

}  // namespace seedplan
