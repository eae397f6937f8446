#pragma once

#include <vector>

#include "brachy/base/random.hpp"
#include "solver/tree/enumeration/enumeration_rows.hpp"

namespace seedplan {

struct EnumerationOrder {
  std::vector<int> columns;
  double work = 0;  ///< Estimated.
};

/// An order whose last columns are so alike that their seed count alone nearly settles their dose. Good and poor
/// orders differ tenfold, so a small share of the estimated work goes into trying others, unless the estimate is far
/// beyond `affordable_work`.
EnumerationOrder choose_enumeration_order(const EnumerationRows& rows, double cutoff, double seed_cost,
                                          double affordable_work, WorkMeter& meter);

}  // namespace seedplan
