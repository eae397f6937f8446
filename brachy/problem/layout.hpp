#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"

namespace seedplan {

/// A seed that a plan may use: one column of the dose matrix.
struct Candidate {
  Seed seed;
  Vec3 xyz_mm;
  int needle = 0;
  std::vector<int> conflicts;  ///< Columns that cannot be used together with this one.
  int twin = -1;               ///< Under a mirror, the column that must take the same value; -1 on the axis.
  /// With strands, the columns one pitch further along the needle and one pitch back: none, or one of each type.
  std::vector<int> next_in_strand;
  std::vector<int> previous_in_strand;
};

/// A plan as the columns that it uses.
using Selection = std::vector<int>;

/// The candidates of a case, and the implant rules in terms of them. Blocked positions have no candidates, nor,
/// under a mirror, have those without an open image.
struct Layout {
  std::vector<Candidate> candidates;      ///< By type, then by position.
  std::vector<std::vector<int>> needles;  ///< The columns of each needle, in rising z.
  std::vector<std::vector<int>> cliques;  ///< At most one column of each is used; they cover the conflicts in a needle.
  std::vector<std::vector<int>> too_close;  ///< For each needle, those that cannot be used with it, in rising order.
  int max_needles = 0;                      ///< At most needles.size().
  int min_seeds = 0;
  int max_seeds = 0;  ///< At most candidates.size().
  int min_seeds_per_needle = 1;
  int max_seeds_per_needle = 0;  ///< At most candidates.size().
  double needle_cost = 0;
  double seed_cost = 0;
  bool no_back_to_back = false;
  bool strands = false;  ///< Each needle holds one unbroken run along `next_in_strand`.
  double strand_pitch_mm = 0;
  std::optional<double> mirror_x_mm;
  double min_needle_distance_mm = 0;

  int columns() const { return static_cast<int>(candidates.size()); }
  int needle_count() const { return static_cast<int>(needles.size()); }
  bool limits_needle_load() const { return max_seeds_per_needle < columns(); }
  /// Whether any rule or cost depends on which needles are used.
  bool needles_matter() const {
    return max_needles < needle_count() || needle_cost > 0 || min_seeds_per_needle > 1 || limits_needle_load() ||
           strands || min_needle_distance_mm > 0;
  }

  int needles_used(std::span<const int> selection) const;
  /// The needle and seed costs.
  double cost(std::span<const int> selection) const;
  /// The first rule that the selection breaks, in words.
  std::optional<std::string> broken_rule(std::span<const int> selection) const;
  /// A selection that meets all rules, with as few seeds as this finds. Throws InfeasibleError where none exists,
  /// and where strands, a mirror or the other loading rules leave nothing sensible to load.
  Selection feasible_selection() const;

  std::optional<int> column_of(Seed seed) const;
  /// Leaves out seeds that are no candidates.
  Selection selection_of(std::span<const Seed> seeds) const;
  std::vector<Seed> seeds_of(std::span<const int> selection) const;
};

Layout make_layout(const Case& input);

}  // namespace seedplan
