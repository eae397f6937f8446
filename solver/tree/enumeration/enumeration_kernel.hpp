#pragma once

#include <cstdint>
#include <functional>
#include <span>

namespace seedplan {

inline constexpr int kEnumerationLanes = 32;

/// Rows in wrapping 16-bit steps, padded to kEnumerationLanes and aligned. With `depth` columns decided and exactly
/// `seeds` of the others still to be placed, a row is certainly missed where uint16(dose - floor) > width.
///
/// Each lane of the first `owned_rows` belongs to one of the last columns and holds rows close to it. They have one
/// window for plans without that column and one for plans with it, and the lane counts the better case. A toll on
/// leaving the column out, refunded for as many as must be left out, makes the seeds to come pay for their hot spots.
struct EnumerationTables {
  int rows = 0;
  int owned_rows = 0;
  int columns = 0;
  int most_seeds = 0;
  const std::uint16_t* doses = nullptr;  ///< One column after another.
  /// For each depth and seed count: all floors, all widths, then the same for the owned rows with their columns.
  const std::uint16_t* windows = nullptr;
  const std::uint16_t* weights = nullptr;  ///< Below 2^15.
  int toll = 0;

  const std::uint16_t* column(int depth) const { return doses + static_cast<std::ptrdiff_t>(depth) * rows; }
  std::ptrdiff_t window_offset(int depth, int seeds) const {
    return (static_cast<std::ptrdiff_t>(depth) * (most_seeds + 1) + seeds) * 2 * (rows + owned_rows);
  }
  int toll_at(int depth, int seeds) const { return seeds > 0 && columns - depth <= kEnumerationLanes ? toll : 0; }
  const std::uint16_t* window(int depth, int seeds) const { return windows + window_offset(depth, seeds); }
};

/// A depth-first search over the plans with a given number of seeds.
struct EnumerationSearch {
  EnumerationTables tables;
  int prune_at = 0;  ///< A missed weight that ends a branch. `reached` may lower it.
  std::int64_t nodes = 0;
  std::int64_t node_budget = 0;
  int small_subtree = 0;  ///< One with no more columns is finished even beyond the budget, which costs less.
  std::uint16_t* dose_stack = nullptr;  ///< Room for most_seeds + 1 sets of rows.
  int* chosen = nullptr;                ///< The depth at which each seed was placed, the last one first.
  /// Gets each plan that survives, where no or all other columns must follow, and each subtree beyond the budget.
  std::function<void(int depth, int seeds_left)> reached;
};

struct MissedWeights {
  int with_seed = 0;
  int without_seed = 0;
};

struct EnumerationKernel {
  /// Of the two children of a node that has some, but not all, of its columns still to fill.
  MissedWeights (*missed_weights)(const EnumerationTables& tables, int depth, int seeds, const std::uint16_t* dose,
                                  std::uint16_t* dose_with_seed);
  void (*search)(EnumerationSearch& search, int seeds);
};

const EnumerationKernel& enumeration_kernel();

}  // namespace seedplan
