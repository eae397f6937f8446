#pragma once

#include <functional>
#include <memory>

namespace seedplan {

/// The number of threads for a request, where 0 means all cores.
int thread_count(int requested);

/// Calls `body` in a oneTBB arena of its own, so that solves in one process do not share their limits.
void with_threads(int threads, const std::function<void()>& body);

/// Calls `body` for each index below `count`, on the calling thread and on any idle one of its arena. While it waits,
/// the caller takes up no unrelated task.
void for_each_index(int count, const std::function<void(int)>& body);

/// Tasks of the calling arena, which may start further tasks. They must not throw.
class TaskGroup {
 public:
  TaskGroup();
  ~TaskGroup();
  void run(std::function<void()> task);
  void wait();

 private:
  struct Tasks;
  std::unique_ptr<Tasks> tasks_;
};

}  // namespace seedplan
