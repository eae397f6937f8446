#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "brachy/problem/layout.hpp"

namespace seedplan {

enum class Fixed : std::int8_t { off = 0, on = 1, free = -1 };

struct Fixing {
  int binary = 0;
  Fixed value = Fixed::off;
};

/// A range for the number of seeds in a region of the grid.
struct CountLimit {
  std::span<const int> columns;  ///< Owned by the solve's list of regions.
  int least = 0;
  int most = 0;
};

/// The binary variables: one for each column, then one for each needle where needles matter.
inline int binary_count(const Layout& layout) {
  return layout.columns() + (layout.needles_matter() ? layout.needle_count() : 0);
}

/// The plans that a node of the tree stands for.
struct Domain {
  std::vector<Fixed> state;
  std::vector<CountLimit> limits;

  bool is_free(int binary) const { return state[binary] == Fixed::free; }
  bool is_on(int binary) const { return state[binary] == Fixed::on; }
  /// The variables below `end` that have a value.
  std::vector<int> with(Fixed value, int end) const {
    std::vector<int> found;
    found.reserve(end);
    for (int binary = 0; binary < end; ++binary) {
      if (state[binary] == value) found.push_back(binary);
    }
    return found;
  }
  int count(std::span<const int> binaries, Fixed value) const {
    int found = 0;
    for (const int binary : binaries) found += static_cast<int>(state[binary] == value);
    return found;
  }
};

inline Domain whole_domain(const Layout& layout) { return {std::vector(binary_count(layout), Fixed::free), {}}; }

/// What a relaxation proves about the plans of a domain whose penalty is below the cutoff.
struct Proof {
  double bound = 0;
  std::vector<Fixing> fixings;
};

/// An approximate primal and dual solution, from which the next solve starts.
struct RelaxedPoint {
  std::vector<float> values;  ///< The binaries first.
  std::vector<float> row_duals;
  std::vector<float> limit_duals;   ///< Positive where a limit's `most` binds, negative where its `least` does.
  std::vector<std::uint8_t> basis;  ///< Clp's status of each variable, then of each row; empty for other methods.
};

}  // namespace seedplan
