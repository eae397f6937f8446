#pragma once

#include <functional>

namespace seedplan {

/// The number of threads for a request, where 0 means all cores.
int thread_count(int requested);

/// Calls `body` in a oneTBB arena of its own, so that solves in one process do not share their limits.
void with_threads(int threads, const std::function<void()>& body);

/// Calls `body` for each index below `count`, as tasks of the calling arena.
void for_each_index(int count, const std::function<void(int)>& body);

}  // namespace seedplan
