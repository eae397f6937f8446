#pragma once

#include <limits>

#include "brachy/base/deadline.hpp"

namespace seedplan {

/// Work is counted, not timed, so that it repeats exactly. Each routine charges about the nanoseconds it takes.
inline constexpr double kWorkPerUnit = 1e6;
inline constexpr double kWorkPerSecond = 1e9;

/// The work that one job has done and may do. It belongs to one thread.
class WorkMeter {
 public:
  explicit WorkMeter(Deadline deadline = {}, double budget = std::numeric_limits<double>::infinity())
      : deadline_(std::move(deadline)), budget_(budget) {}

  void charge(double work) { spent_ += work; }
  double spent() const { return spent_; }
  double budget() const { return budget_; }

  /// Whether the solve is ending. The clock is read only once in a while, so inner loops may ask.
  bool interrupted() {
    if (!interrupted_ && spent_ >= next_clock_reading_) {
      next_clock_reading_ = spent_ + kWorkBetweenClockReadings;
      interrupted_ = deadline_.passed();
    }
    return interrupted_;
  }
  /// Whether the job should hand back what is left at its next convenient point.
  bool exhausted() { return spent_ >= budget_ || interrupted(); }
  const Deadline& deadline() const { return deadline_; }

 private:
  static constexpr double kWorkBetweenClockReadings = 1e5;

  Deadline deadline_;
  double budget_;
  double spent_ = 0;
  double next_clock_reading_ = 0;
  bool interrupted_ = false;
};

}  // namespace seedplan
