#pragma once

#include <memory>
#include <vector>

#include "solver/runtime/job.hpp"

namespace seedplan {

/// In deterministic mode this many jobs are under way whatever the number of threads, which also caps its speed-up.
inline constexpr int kDeterministicWidth = 32;

struct Task {
  Job job;
  JobContext context;
};

/// Decides what is done next. The scheduler calls it from one thread at a time.
class TaskSource {
 public:
  virtual ~TaskSource() = default;
  /// Null where nothing can start before a running task is committed.
  virtual std::unique_ptr<Task> next_task() = 0;
  virtual void commit(Task& task) = 0;
  /// Once true, no task is started, and those still running are interrupted by the source.
  virtual bool done() const = 0;
  /// Whether tasks that end after `done` are still committed.
  virtual bool keeps_late_results() const = 0;
  /// Interrupts the running tasks after one has thrown.
  virtual void abandon() = 0;
};

/// Runs up to `threads` tasks at once in the calling arena until the source is done or has none left. The one lock is
/// taken once for each task. In deterministic mode tasks are made and committed in an order that depends on nothing but
/// their results.
std::vector<ThreadStats> run_tasks(TaskSource& source, int threads, bool deterministic);

}  // namespace seedplan
