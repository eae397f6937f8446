#pragma once

#include <functional>
#include <vector>

#include "brachy/base/aligned.hpp"
#include "brachy/base/random.hpp"
#include "solver/tree/enumeration/enumeration_kernel.hpp"
#include "solver/tree/enumeration/enumeration_rows.hpp"

namespace seedplan {

/// Searches a subtree in a fixed order of columns, one seed count at a time. Knowing how many seeds are still to
/// come narrows each point's dose interval to the sums of that many smallest and largest doses, which are looked up.
/// A node takes tens of nanoseconds. One thread owns it.
class Enumeration {
 public:
  /// `order` must hold all the free columns, and may hold others. The rows must outlive this.
  Enumeration(const EnumerationRows& rows, std::span<const int> order, double cutoff, double seed_cost,
              WorkMeter& meter);

  /// A part of the subtree: the first columns of the order are decided, and `seeds` of all free ones are in.
  struct Branch {
    std::span<const int> decided;
    Selection chosen;
    int seeds = 0;
  };
  struct Visitor {
    /// Gets the free columns that are in a plan which may beat the cutoff, and returns the new cutoff.
    std::function<double(const Selection&)> plan;
    /// Gets what is left when the meter is exhausted.
    std::function<void(const Branch&)> unexplored;
  };
  /// Returns the number of nodes.
  std::int64_t run(const Visitor& visitor, WorkMeter& meter);

  /// The work that run would take, from a random sample of each level of the tree (Knuth, 1975; Chen, 1992).
  double estimate(int sample, Random& random, WorkMeter& meter) const;

 private:
  void fill_windows(const std::vector<float>& lower, const std::vector<float>& upper);
  int prune_level(int seeds) const;

  const EnumerationRows& rows_;
  double cutoff_;
  double seed_cost_;
  double weight_scale_;
  double node_work_ = 0;
  std::vector<int> order_;
  AlignedVector<std::uint16_t> doses_, windows_, weights_;
  EnumerationTables tables_;
};

}  // namespace seedplan
