#include "solver/search/heuristic.hpp"

#include <array>

#include "solver/runtime/steering.hpp"

namespace seedplan {

#define HEURISTIC(name) extern const Heuristic name;
#include "solver/search/heuristics.def"
#undef HEURISTIC

std::span<const Heuristic* const> all_heuristics() {
  static constexpr std::array kAll{
#define HEURISTIC(name) &(name),
#include "solver/search/heuristics.def"
#undef HEURISTIC
  };
  return kAll;
}

std::pair<Selection, int> SearchView::good_plan() const {
  const int rank = parents.pick(random);
  return {(parents.size() > 0 ? parents[rank] : situation.incumbent.plan()).selection, rank};
}

std::vector<int> SearchView::ball(int columns) const {
  return closest_columns(layout, layout.candidates[random.below(layout.columns())].xyz_mm, columns);
}

AnnealRun SearchView::mending() const {
  return {{}, 0.13 * mending_per_column * layout.columns(), steering::kMendingHeat, {}};
}

}  // namespace seedplan
