#pragma once

#include <cstdint>
#include <functional>
#include <span>

namespace seedplan {

inline constexpr int kEnumerationLanes = 32;

/// Rows in wrapping 16-bit steps, padded to kEnumerationLanes and aligned. With `depth` columns decided and exactly
/// `seeds` of the others still to be placed, a row is certainly missed where uint16(dose - floor) > width.
struct EnumerationTables {
  int rows = 0;
  int columns = 0;
  int most_seeds = 0;
  const std::uint16_t* doses = nullptr;    ///< One column after another.
  const std::uint16_t* windows = nullptr;  ///< All floors, then all widths, for each depth and seed count.
  const std::uint16_t* weights = nullptr;  ///< Below 2^15.

  const std::uint16_t* column(int depth) const { return doses + static_cast<std::ptrdiff_t>(depth) * rows; }
  std::ptrdiff_t window_offset(int depth, int seeds) const {
    return (static_cast<std::ptrdiff_t>(depth) * (most_seeds + 1) + seeds) * 2 * rows;
  }
  const std::uint16_t* window(int depth, int seeds) const { return windows + window_offset(depth, seeds); }
};

/// A depth-first search over the plans with a given number of seeds.
struct EnumerationSearch {
  EnumerationTables tables;
  int prune_at = 0;  ///< A missed weight that ends a branch. `reached` may lower it.
  std::int64_t nodes = 0;
  std::int64_t node_budget = 0;
  std::uint16_t* dose_stack = nullptr;  ///< Room for most_seeds + 1 sets of rows.
  int* chosen = nullptr;                ///< The depth at which each seed was placed, the last one first.
  /// Gets each plan that survives, where no or all other columns must follow, and each subtree beyond the budget.
  std::function<void(int depth, int seeds_left)> reached;
};

struct EnumerationKernel {
  int (*missed_weight)(const EnumerationTables& tables, const std::uint16_t* dose, int depth, int seeds);
  void (*search)(EnumerationSearch& search, int seeds);
};

const EnumerationKernel& enumeration_kernel();

}  // namespace seedplan
