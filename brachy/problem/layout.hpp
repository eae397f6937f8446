#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"

namespace seedplan {

/// Two seeds of one needle are back to back when their centres are no further apart: no spacer fits between them.
inline constexpr double kBackToBackMm = 5.5;

/// A seed that a plan may use: one column of the dose matrix.
struct Candidate {
  Seed seed;
  Vec3 xyz_mm;
  int needle = 0;
  std::vector<int> conflicts;  ///< Columns that cannot be used together with this one.
};

/// A plan as the columns that it uses.
using Selection = std::vector<int>;

/// The candidates of a case, and the implant rules in terms of them. Blocked positions have no candidates.
struct Layout {
  std::vector<Candidate> candidates;      ///< By type, then by position.
  std::vector<std::vector<int>> needles;  ///< The columns of each needle, in rising z.
  std::vector<std::vector<int>> cliques;  ///< At most one column of each is used; together they cover all conflicts.
  int max_needles = 0;                    ///< At most needles.size().
  int min_seeds = 0;
  int max_seeds = 0;  ///< At most candidates.size().
  int min_seeds_per_needle = 1;
  double needle_cost = 0;
  double seed_cost = 0;

  int columns() const { return static_cast<int>(candidates.size()); }
  int needle_count() const { return static_cast<int>(needles.size()); }
  /// Whether any rule or cost depends on which needles are used.
  bool needles_matter() const { return max_needles < needle_count() || needle_cost > 0 || min_seeds_per_needle > 1; }

  int needles_used(std::span<const int> selection) const;
  /// The needle and seed costs.
  double cost(std::span<const int> selection) const;
  /// The first rule that the selection breaks, in words.
  std::optional<std::string> broken_rule(std::span<const int> selection) const;
  /// A selection that meets all rules, with as few seeds as this finds. Throws InfeasibleError where none exists.
  Selection feasible_selection() const;

  std::optional<int> column_of(Seed seed) const;
  /// Leaves out seeds that are no candidates.
  Selection selection_of(std::span<const Seed> seeds) const;
  std::vector<Seed> seeds_of(std::span<const int> selection) const;
};

Layout make_layout(const Case& input);

}  // namespace seedplan
