#pragma once

#include <vector>

#include "brachy/base/random.hpp"
#include "heuristics/annealer.hpp"

namespace seedplan {

/// A few good plans that differ from one another, best first.
class Elite {
 public:
  /// A plan replaces those close to it if it beats them, so that one family does not crowd out the rest.
  void add(ScoredPlan plan);
  int size() const { return static_cast<int>(plans_.size()); }
  const ScoredPlan& operator[](int rank) const { return plans_[rank]; }
  /// A rank that leans toward the best.
  int pick(Random& random) const { return std::min(random.below(size()), random.below(size())); }

 private:
  std::vector<ScoredPlan> plans_;
};

}  // namespace seedplan
