#include "solver/runtime/scheduler.hpp"

#include <algorithm>
#include <exception>
#include <list>
#include <mutex>

#include "brachy/base/threads.hpp"

namespace seedplan {
namespace {

// Each job is one oneTBB task, started by the end of another. No thread waits for a job, so one without a job is free
// to join the parallel loops of the others.
class Scheduler {
 public:
  Scheduler(TaskSource& source, int threads, bool deterministic)
      : source_(source), deterministic_(deterministic), stats_(threads) {
    for (int lane = threads - 1; lane >= 0; --lane) free_lanes_.push_back(lane);
  }

  std::vector<ThreadStats> run() {
    {
      const std::scoped_lock lock(mutex_);
      guarded([&] {
        if (deterministic_) fill_window();
        launch();
      });
    }
    group_.wait();
    if (failure_) std::rethrow_exception(failure_);
    for (Slot& slot : slots_) {
      if (slot.state == State::ended && source_.keeps_late_results()) source_.commit(*slot.task);
    }
    return stats_;
  }

 private:
  enum class State { waiting, running, ended };
  struct Slot {
    std::unique_ptr<Task> task;
    State state = State::waiting;
  };
  using Slots = std::list<Slot>;

  // Runs without the lock until the job has ended.
  void work(Slots::iterator slot, int lane) {
    Task& task = *slot->task;
    task.context.lane = lane;
    task.context.started = Clock::now();
    std::exception_ptr thrown;
    try {
      task.job.run(task.context);
    } catch (...) {
      thrown = std::current_exception();
    }
    const Clock::time_point ended = Clock::now();
    task.context.seconds = seconds_since(task.context.started);

    const std::scoped_lock lock(mutex_);
    stats_[lane].lock_wait_seconds += seconds_since(ended);
    stats_[lane].busy_seconds += task.context.seconds;
    stats_[lane].nodes += task.context.tally.nodes;
    free_lanes_.push_back(lane);
    guarded([&] {
      if (thrown) std::rethrow_exception(thrown);
      retire(slot);
      launch();
    });
  }

  template <class Step>
  void guarded(Step step) {
    try {
      step();
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
      source_.abandon();
    }
  }

  bool goes_on() const { return !failure_ && !source_.done(); }

  void launch() {
    while (!free_lanes_.empty() && goes_on()) {
      if (!deterministic_) add_task();
      const auto slot = std::ranges::find(slots_, State::waiting, &Slot::state);
      if (slot == slots_.end()) return;
      slot->state = State::running;
      group_.run([this, slot, lane = free_lanes_.back()] { work(slot, lane); });
      free_lanes_.pop_back();
    }
  }

  bool add_task() {
    std::unique_ptr<Task> task = source_.done() ? nullptr : source_.next_task();
    if (!task) return false;
    slots_.push_back({std::move(task)});
    return true;
  }

  void fill_window() {
    while (slots_.size() < kDeterministicWidth && add_task()) {
    }
  }

  void retire(Slots::iterator slot) {
    slot->state = State::ended;
    if (!deterministic_) slots_.splice(slots_.begin(), slots_, slot);
    while (!slots_.empty() && slots_.front().state == State::ended && goes_on()) {
      source_.commit(*slots_.front().task);
      slots_.pop_front();
      if (deterministic_) fill_window();
    }
  }

  TaskSource& source_;
  bool deterministic_;
  std::mutex mutex_;
  Slots slots_;
  std::vector<int> free_lanes_;
  std::vector<ThreadStats> stats_;
  std::exception_ptr failure_;
  TaskGroup group_;
};

}  // namespace

std::vector<ThreadStats> run_tasks(TaskSource& source, int threads, bool deterministic) {
  return Scheduler(source, threads, deterministic).run();
}

}  // namespace seedplan
