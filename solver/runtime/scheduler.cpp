#include "solver/runtime/scheduler.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <list>
#include <mutex>

#include "brachy/base/threads.hpp"

namespace seedplan {
namespace {

class Scheduler {
 public:
  Scheduler(TaskSource& source, bool deterministic) : source_(source), deterministic_(deterministic) {
    if (deterministic_) fill_window();
  }

  // A worker waits only for tasks that others are running, so it does not matter how many workers ever start.
  void work(ThreadStats& stats) {
    std::unique_lock lock(mutex_);
    try {
      while (!failure_ && !source_.done()) {
        const auto slot = claim();
        if (slot == slots_.end()) {
          if (slots_.empty()) break;
          changed_.wait(lock);
          continue;
        }
        lock.unlock();
        run(*slot->task, stats);
        const Clock::time_point asked = Clock::now();
        lock.lock();
        stats.lock_wait_seconds += seconds_since(asked);
        retire(slot);
        changed_.notify_all();
      }
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      if (!failure_) failure_ = std::current_exception();
      source_.abandon();
    }
    changed_.notify_all();
  }

  void finish() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    for (Slot& slot : slots_) {
      if (slot.state == State::ended && source_.keeps_late_results()) source_.commit(*slot.task);
    }
  }

 private:
  enum class State { waiting, running, ended };
  struct Slot {
    std::unique_ptr<Task> task;
    State state = State::waiting;
  };
  using Slots = std::list<Slot>;

  static void run(Task& task, ThreadStats& stats) {
    const Clock::time_point started = Clock::now();
    task.job.run(task.context);
    task.context.seconds = seconds_since(started);
    stats.busy_seconds += task.context.seconds;
    stats.nodes += task.context.tally.nodes;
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

  Slots::iterator claim() {
    if (!deterministic_) add_task();
    const auto slot = std::ranges::find(slots_, State::waiting, &Slot::state);
    if (slot != slots_.end()) slot->state = State::running;
    return slot;
  }

  void retire(Slots::iterator slot) {
    slot->state = State::ended;
    if (!deterministic_) slots_.splice(slots_.begin(), slots_, slot);
    while (!slots_.empty() && slots_.front().state == State::ended && !source_.done() && !failure_) {
      source_.commit(*slots_.front().task);
      slots_.pop_front();
      if (deterministic_) fill_window();
    }
  }

  TaskSource& source_;
  bool deterministic_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Slots slots_;
  std::exception_ptr failure_;
};

}  // namespace

std::vector<ThreadStats> run_tasks(TaskSource& source, int threads, bool deterministic) {
  Scheduler scheduler(source, deterministic);
  std::vector<ThreadStats> stats(threads);
  for_each_index(threads, [&](int worker) { scheduler.work(stats[worker]); });
  scheduler.finish();
  return stats;
}

}  // namespace seedplan
