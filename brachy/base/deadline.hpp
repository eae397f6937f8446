#pragma once

#include <chrono>
#include <stop_token>

namespace seedplan {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// When long work must end: at a wall-clock time or on request. The default never ends. Any thread may ask.
struct Deadline {
  Clock::time_point time = Clock::time_point::max();
  std::stop_token stop;

  /// A limit of more than a few decades, or infinity, means none.
  static Deadline after(Clock::time_point start, double seconds, std::stop_token stop = {}) {
    if (!(seconds < 1e9)) return {Clock::time_point::max(), std::move(stop)};
    return {start + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds)),
            std::move(stop)};
  }

  bool passed() const { return stop.stop_requested() || Clock::now() >= time; }
};

}  // namespace seedplan
