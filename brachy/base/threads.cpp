#include "brachy/base/threads.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <atomic>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "brachy/base/machine.hpp"

namespace seedplan {

int thread_count(int requested) { return requested > 0 ? requested : usable_cores(tbb::info::default_concurrency()); }

void with_threads(int threads, const std::function<void()>& body) {
  // The control is process-wide, so it is used only to lift the limit beyond the number of cores.
  std::optional<tbb::global_control> more_than_cores;
  if (threads > tbb::info::default_concurrency()) {
    more_than_cores.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute(body);
}

#ifdef __SANITIZE_THREAD__
// Debian's libtbb is not built for ThreadSanitizer, which would report every hand-over of a task as a race. Plain
// threads give the same order in a way that it can see, so none of our own accesses has to be suppressed.
void for_each_index(int count, const std::function<void(int)>& body) {
  std::atomic<int> next = 0;
  const auto work = [&] {
    for (int index = 0; (index = next.fetch_add(1, std::memory_order_relaxed)) < count;) body(index);
  };
  std::vector<std::jthread> others;
  while (std::ssize(others) + 1 < tbb::this_task_arena::max_concurrency()) others.emplace_back(work);
  work();
}

struct TaskGroup::Tasks {
  void run(std::function<void()> task) {
    const std::scoped_lock lock(mutex);
    threads.emplace_back(std::move(task));
  }
  void wait() {
    for (std::vector<std::jthread> joined; joined.clear(), take(joined);) {
    }
  }
  bool take(std::vector<std::jthread>& taken) {
    const std::scoped_lock lock(mutex);
    taken.swap(threads);
    return !taken.empty();
  }

  std::mutex mutex;
  std::vector<std::jthread> threads;
};
#else
void for_each_index(int count, const std::function<void(int)>& body) {
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(0, count, body, tbb::simple_partitioner()); });
}

struct TaskGroup::Tasks : tbb::task_group {};
#endif

TaskGroup::TaskGroup() : tasks_(std::make_unique<Tasks>()) {}
TaskGroup::~TaskGroup() = default;
void TaskGroup::run(std::function<void()> task) { tasks_->run(std::move(task)); }
void TaskGroup::wait() { tasks_->wait(); }

}  // namespace seedplan
