#include "brachy/threads.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <optional>

namespace seedplan {

int thread_count(int requested) { return requested > 0 ? requested : tbb::info::default_concurrency(); }

void with_threads(int threads, const std::function<void()>& body) {
  // The control is process-wide, so it is used only to lift the limit beyond the number of cores.
  std::optional<tbb::global_control> more_than_cores;
  if (threads > tbb::info::default_concurrency()) {
    more_than_cores.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute(body);
}

void for_each_index(int count, const std::function<void(int)>& body) {
  // oneTBB orders each task after the caller and before its return, but inside its own library, where
  // ThreadSanitizer cannot see it. These two counters say the same in the open.
  static std::atomic<int> begun;
  static std::atomic<int> ended;
  begun.fetch_add(1, std::memory_order_release);
  const auto task = [&](int index) {
    begun.load(std::memory_order_acquire);
    body(index);
    ended.fetch_add(1, std::memory_order_release);
  };
  tbb::parallel_for(0, count, task, tbb::simple_partitioner());
  ended.load(std::memory_order_acquire);
}

}  // namespace seedplan
