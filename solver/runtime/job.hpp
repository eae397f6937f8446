#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "brachy/base/work.hpp"
#include "solver/runtime/incumbent.hpp"
#include "solver/runtime/tally.hpp"

namespace seedplan {

/// What a job may touch while it runs, besides its own data and that which never changes.
struct JobContext {
  WorkMeter meter;
  Incumbent incumbent;
  Tally tally;
  // The scheduler sets these.
  int lane = 0;  ///< Jobs that run at once have different lanes, from 0 to the number of threads.
  Clock::time_point started;
  double seconds = 0;
};

/// A step of the solve. `run` may be called on any thread, beside other jobs, and its result depends only on what
/// the job was given. Jobs are made and committed one at a time.
struct Job {
  double budget = 0;
  std::function<void(JobContext&)> run;
  std::function<void(const JobContext&)> commit;
  // See JobRecord.
  std::string_view kind = "search";
  std::int64_t number = 0;
  std::int64_t after = 0;
};

}  // namespace seedplan
