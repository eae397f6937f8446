#pragma once

#include <optional>
#include <span>
#include <vector>

#include "brachy/base/random.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/problem/layout.hpp"

namespace seedplan {

/// A plan needle by needle. Each has at least one column, and lists them from the tip.
using NeedleLoads = std::vector<Selection>;

Selection columns_of(const NeedleLoads& needles);

/// The needles that lie loaded for the rest of an old plan, and the plans that can be made of them.
/// Any thread may use it.
class NeedleStock {
 public:
  /// `layout` must outlive it, and have columns. With `whole_needles`, a plan holds only these needles, each anywhere,
  /// and spares: unbroken runs of one type of seed.
  NeedleStock(const Layout& layout, std::span<const PlacedSeed> pending, bool whole_needles);

  const Layout& layout() const { return layout_; }
  NeedleLoads loads_of(const Selection& columns) const;

  /// How many needles are moved, reloaded, dropped or added. Where they may be reloaded, a new needle in place of a
  /// dropped one counts once. Nothing for a plan that cannot be made of whole needles; the rules are not checked.
  std::optional<int> changes(const NeedleLoads& plan) const;
  /// As much of the old plan as the rules allow. Throws InfeasibleError where no plan is found.
  NeedleLoads least_changed() const;
  /// Makes a random change, which may break a rule or come to nothing.
  void vary(NeedleLoads& plan, Random& random) const;

 private:
  using Pattern = std::span<const PlacedSeed>;

  int hole_of(const Selection& load) const { return layout_.candidates[load.front()].needle; }
  bool is_kept(const Selection& load) const { return load == kept_in_[hole_of(load)]; }
  std::vector<PlacedSeed> seeds_of(const Selection& load) const;
  /// The columns of a hole that hold a pattern with its tip at a depth; none where a position is missing.
  Selection placed(Pattern pattern, int hole, double tip_mm) const;
  /// A pattern put in a hole and at a depth near a place, and now and then anywhere.
  Selection placed_near(Pattern pattern, Vec3 tip_mm, Random& random) const;
  Selection spare(int hole, Random& random) const;
  Selection with_a_seed_changed(Selection load, Random& random) const;
  bool is_spare(Pattern pattern) const;
  int hole_near(Vec3 place, Random& random) const;
  /// These also change the mirror image, where the rules ask for one.
  void empty(NeedleLoads& plan, int hole) const;
  void put(NeedleLoads& plan, Selection load) const;

  const Layout& layout_;
  std::vector<LoadedNeedle> loaded_;
  bool whole_needles_;
  std::vector<Selection> kept_in_;  ///< For each hole its old needle, where all of that is on open positions.
  std::vector<int> home_;           ///< For each loaded needle the hole that it can stay in, or -1.
  double spare_pitch_mm_;
};

}  // namespace seedplan
