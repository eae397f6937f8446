#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/model/domain.hpp"

namespace seedplan {

/// One bit for each of a Symmetry's maps.
using SymmetrySet = std::uint64_t;

/// The exact symmetries of a problem, each verified on the doses, goals and implant rules.
struct Symmetry {
  struct Map {
    std::string name;
    std::vector<int> image;  ///< Of each binary.
  };
  std::vector<Map> maps;  ///< Mirrors and rotations, without the identity.
  /// Columns that equal an earlier type's at the same position. Some best plan uses none of them.
  std::vector<int> repeated_columns;

  SymmetrySet all() const { return (SymmetrySet{1} << maps.size()) - 1; }
  /// Those of `among` that map the fixings to themselves.
  SymmetrySet stabiliser(const Domain& domain, SymmetrySet among) const;
  /// The binary, then its other images.
  std::vector<int> orbit(int binary, SymmetrySet among) const;
  bool swaps(int first, int second, SymmetrySet among) const;
  std::string description() const;
};

Symmetry find_symmetry(const Problem& problem, WorkMeter& meter);

/// Each column's left-right partner on the grid, or -1. Real glands are only nearly symmetric, so this may guide
/// the search but never prune it.
std::vector<int> near_mirror(const Layout& layout);

}  // namespace seedplan
