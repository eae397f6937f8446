#include "solver/coordinator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include "brachy/base/threads.hpp"
#include "solver/runtime/memory.hpp"
#include "solver/runtime/steering.hpp"

namespace seedplan {
namespace {

using namespace steering;

constexpr double kSecondsBetweenReports = 0.1;

double settling_of(const Problem& problem, const Techniques& techniques) {
  const double usual = settling_work(problem.columns());
  if (!techniques.pairs || !PairModel::suits(problem)) return usual;
  const double smooth = kPairSettlingShare * settling_work(PairModel::count_variables(problem.layout()));
  return std::min(usual, std::max(smooth, kLeastPairSettlingWork));
}

}  // namespace

Coordinator::Coordinator(const Problem& problem, const SolveOptions& options, const SolveControl& control, int threads)
    : problem_(problem),
      options_(options),
      control_(control),
      threads_(threads),
      forward_stop_(control.stop, ForwardStop{&stop_}),
      deadline_(Deadline::after(control.started, options.time_limit_seconds, stop_.get_token())),
      incumbent_(problem) {
  work_.settling = settling_of(problem, options.techniques);
  take_starts();
  if (!control.checkpoint_path.empty() || control.cluster != nullptr) {
    shared_.emplace(problem, control.checkpoint_path, control.cluster, [this](const std::string& text) { note(text); });
  }
  Frontier frontier;
  if (shared_ && shared_->resumed()) {
    const Snapshot& earlier = *shared_->resumed();
    WorkMeter meter;
    incumbent_.offer(earlier.plan, "checkpoint", meter);
    work_.search.earlier = earlier.effort.search_work;
    work_.proof.earlier = earlier.effort.proof_work;
    frontier = earlier.frontier;
    resumed_bound_ = frontier.proved;
    note(fmt::format("resuming {} open nodes after {:.1f} s", frontier.nodes.size(), earlier.effort.seconds));
  }
  report(true);
  check_limits();
  if (!done()) prepare(std::move(frontier));
  if (shared_) shared_->attach(incumbent_, tree_ ? &*tree_ : nullptr, threads);
}

void Coordinator::note(const std::string& text) const {
  if (control_.on_note) control_.on_note(text);
}

void Coordinator::prepare(Frontier resumed) {
  mirror_partner_ = near_mirror(problem_.layout());
  const double entries = static_cast<double>(problem_.points()) * problem_.columns();
  double memory_bytes = usable_memory_bytes(options_) - sizeof(double) * entries;
  if (options_.techniques.heuristics) prepare_search(memory_bytes);
  if (options_.techniques.proof && memory_bytes > sizeof(float) * entries) {
    std::optional<Selection> known_plan;
    if (control_.known_plan) known_plan = problem_.layout().selection_of(*control_.known_plan);
    const int width = options_.deterministic ? kDeterministicWidth : threads_;
    tree_.emplace(problem_,
                  Tree::Settings{options_.techniques, mirror_partner_, known_plan, width, memory_bytes,
                                 [this](const std::string& text) { note(text); }, follows()},
                  std::move(resumed));
  } else if (options_.techniques.proof) {
    note("the memory limit leaves no room for a proof");
  }
  check_limits();
}

void Coordinator::take_starts() {
  WorkMeter meter;
  for (const std::vector<Seed>& seeds : control_.starts) {
    const Selection wanted = problem_.layout().selection_of(seeds);
    const std::optional<std::string> broken =
        wanted.size() < seeds.size() ? "it uses a position that is not open" : problem_.layout().broken_rule(wanted);
    if (broken) note("the start was repaired: " + *broken);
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

double Coordinator::work_left() const {
  const double by_work = options_.work_limit * kWorkPerUnit - work_.used_in_this_run();
  // A deterministic solve may look at neither the clock nor the threads.
  if (options_.deterministic) return std::min(by_work, kMostExpectedWork);
  const double speed = busy_seconds_ > 0.02 ? (work_.search.spent + work_.proof.spent) / busy_seconds_ : kWorkPerSecond;
  const double by_time = (options_.time_limit_seconds - seconds_since(control_.started)) * threads_ * speed;
  return std::min({by_work, by_time, kMostExpectedWork});
}

std::optional<Job> Coordinator::search_job(double budget) {
  if (!search_) return std::nullopt;
  const double searchers = options_.deterministic ? kDeterministicSearchers : threads_;
  const double share = !tree_ ? 1 : (work_.search.done() < work_.settling ? 0.85 : 0.5);
  const Guidance guidance = tree_ ? tree_->guidance() : Guidance{};
  return search_->next_job(
      {incumbent_, tree_ ? tree_->data() : nullptr, guidance, mirror_partner_, share * work_left() / searchers},
      budget);
}

std::unique_ptr<Task> Coordinator::next_task() {
  std::unique_ptr<Task> task = choose_task();
  const bool has_room = work_.used_in_this_run() < options_.work_limit * kWorkPerUnit;
  if (task || control_.cluster == nullptr || running_jobs_ > 0 || !has_room) return task;
  // Messages are read between jobs, so a rank with nothing to do still needs one.
  const auto pause = [](JobContext& /*context*/) { std::this_thread::sleep_for(std::chrono::milliseconds(1)); };
  return task_for({0, pause, [](const JobContext& /*context*/) {}, "waiting"}, work_.proof);
}

std::unique_ptr<Task> Coordinator::choose_task() {
  const double room = options_.work_limit * kWorkPerUnit - work_.used_in_this_run();
  if (room <= 0) return nullptr;
  if (!tree_ || work_.search_is_due(tree_->finishing(incumbent_.cutoff()), tree_->next_work())) {
    const double slice =
        std::min({kSearchSliceWork, kFirstSliceWork + 0.1 * work_.search.done(), 0.1 * work_.settling + 1e5, room});
    if (std::optional<Job> job = search_job(slice)) return task_for(std::move(*job), work_.search);
    // A search that cannot even start is waiting for a relaxation.
    if (search_ && !search_->idle()) return nullptr;
  }
  if (!tree_) return nullptr;
  if (std::optional<Job> job = tree_->next_job(incumbent_.cutoff(), work_left())) {
    job->budget = std::min(job->budget, room);
    return task_for(std::move(*job), work_.proof);
  }
  if (tree_->uses_idle_threads() && !options_.deterministic) return nullptr;
  std::optional<Job> filler = search_job(std::min(kFillerSliceWork, room));
  return filler ? task_for(std::move(*filler), work_.search) : nullptr;
}

std::unique_ptr<Task> Coordinator::task_for(Job job, WorkShares::Account& account) {
  ++running_jobs_;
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
  const JobContext& context = task.context;
  --running_jobs_;
  task.job.commit(context);
  tally_.add(context.tally);
  if (context.meter.spent() > 0) busy_seconds_ += context.seconds;
  if (incumbent_.adopt_if_better(context.incumbent)) work_.search_at_best = work_.search.spent;
  if (control_.on_job) {
    control_.on_job({task.job.kind, task.job.number, task.job.after, context.lane,
                     std::chrono::duration<double>(context.started - control_.started).count(), context.seconds,
                     context.tally.nodes});
  }
  if (shared_ && !shared_->keep_up(effort(), busy_seconds_) && !done()) {
    ending_ = Status::interrupted;
    stop_.request_stop();
  }
  report();
  check_limits();
}

Effort Coordinator::effort() const {
  return {tally_.nodes, seconds_since(control_.started), work_.search.spent, work_.proof.spent};
}

// A follower sees only a part of the tree.
double Coordinator::bound() const {
  if (problem_.columns() == 0) return incumbent_.plan().penalty;
  return incumbent_.overall_bound(std::max(resumed_bound_, tree_ && !follows() ? tree_->bound() : 0));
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

void Coordinator::report(bool first) {
  const bool improved =
      std::exchange(reported_penalty_, incumbent_.plan().penalty) > incumbent_.plan().penalty || first;
  const double seconds = seconds_since(control_.started);
  if (!control_.on_progress || (!improved && seconds < reported_seconds_ + kSecondsBetweenReports)) return;
  const double now = bound();
  Progress::Event event = now > reported_bound_ ? Progress::Event::bound : Progress::Event::heartbeat;
  if (improved) event = Progress::Event::incumbent;
  reported_seconds_ = seconds;
  reported_bound_ = now;
  control_.on_progress({event, seconds, nodes(), incumbent_.plan().penalty, now, std::string(incumbent_.source()),
                        problem_.layout().seeds_of(incumbent_.plan().selection)});
}

Plan Coordinator::result(std::vector<ThreadStats> threads) {
  if (shared_) shared_->finish(effort(), busy_seconds_);
  Plan plan;
  plan.penalty = incumbent_.plan().penalty;
  plan.bound = bound();
  plan.seeds = problem_.layout().seeds_of(incumbent_.plan().selection);
  // Running out of tasks means that the work is used up, or that neither search nor proof had room to start.
  plan.status = ending_.value_or(search_ || tree_ ? Status::work_limit : Status::memory_limit);
  if (plan.bound >= plan.penalty) plan.status = Status::optimal;
  tally_.write_to(plan.stats);
  plan.stats.nodes = nodes();
  if (shared_) plan.stats.ranks = shared_->ranks({tally_.nodes, busy_seconds_});
  plan.stats.work_units = (work_.search.spent + work_.proof.spent) / kWorkPerUnit;
  plan.stats.counters["critical_path_seconds"] = tree_ ? tree_->critical_path_seconds() : 0;
  plan.stats.threads = std::move(threads);
  plan.stats.seconds = seconds_since(control_.started);
  return plan;
}

}  // namespace seedplan
