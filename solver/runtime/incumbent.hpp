#pragma once

#include <string_view>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "heuristics/annealer.hpp"

namespace seedplan {

/// The best plan known, as one job or the whole solve sees it.
class Incumbent {
 public:
  /// Starts from the plan with the fewest seeds that meets the rules.
  explicit Incumbent(const Problem& problem);

  /// Checks the rules, and returns the penalty recounted in double precision. `source` must outlive this.
  double offer(Selection selection, std::string_view source, WorkMeter& meter);
  bool adopt_if_better(const Incumbent& other);

  const ScoredPlan& plan() const { return plan_; }
  std::string_view source() const { return source_; }
  /// Only plans with a penalty below this are still of interest.
  double cutoff() const;
  /// For a job that is to look only at plans below a lower cutoff.
  void cap_cutoff(double cap) { cap_ = cap; }
  bool whole_penalties() const { return whole_penalties_; }
  /// What a bound on the plans below the cutoff says about all plans.
  double overall_bound(double bound) const;

 private:
  const Problem* problem_;
  bool whole_penalties_;
  double cap_ = std::numeric_limits<double>::infinity();
  ScoredPlan plan_;
  std::string_view source_ = "rules";
};

}  // namespace seedplan
