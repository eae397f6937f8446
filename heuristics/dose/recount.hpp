#pragma once

#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"

namespace seedplan {

/// Exact penalties for a sequence of similar plans: only the seeds that differ from the last plan are summed.
class Recount {
 public:
  explicit Recount(const Problem& problem) : problem_(problem), dose_gy_(problem.points()) {}

  double penalty(Selection selection, WorkMeter& meter);

 private:
  const Problem& problem_;
  Selection counted_;
  std::vector<double> dose_gy_;
};

}  // namespace seedplan
