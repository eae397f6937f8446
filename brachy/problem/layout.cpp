#include "brachy/problem/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

// Positions share a needle when x and y agree to a hundredth of a millimetre.
std::pair<long long, long long> hole_of(Vec3 position) {
  return {std::llround(position.x * 100), std::llround(position.y * 100)};
}

void add_candidates(const Case& input, Layout& layout) {
  std::vector<bool> blocked(input.positions_mm.size());
  for (const int position : input.rules.blocked_positions) blocked.at(position) = true;
  std::map<std::pair<long long, long long>, int> needle_of_hole;
  for (int type = 0; type < std::ssize(input.seed_types); ++type) {
    for (int position = 0; position < std::ssize(input.positions_mm); ++position) {
      if (blocked[position]) continue;
      const Vec3 xyz = input.positions_mm[position];
      const auto [entry, is_new] = needle_of_hole.try_emplace(hole_of(xyz), layout.needle_count());
      if (is_new) layout.needles.emplace_back();
      layout.needles[entry->second].push_back(layout.columns());
      layout.candidates.push_back({{position, type}, xyz, entry->second, {}});
    }
  }
  for (std::vector<int>& needle : layout.needles) {
    std::ranges::stable_sort(needle, {}, [&](int column) {
      return std::pair(layout.candidates[column].xyz_mm.z, layout.candidates[column].seed.position);
    });
  }
}

// Along a needle each candidate excludes a run of those behind it, so the maximal runs are the cliques.
void add_conflicts(Layout& layout, const std::vector<int>& needle, bool no_back_to_back) {
  const auto exclusive = [&](const Candidate& a, const Candidate& b) {
    return a.seed.position == b.seed.position || (no_back_to_back && b.xyz_mm.z - a.xyz_mm.z <= kBackToBackMm);
  };
  std::ptrdiff_t covered_to = 0;
  for (std::ptrdiff_t first = 0; first < std::ssize(needle); ++first) {
    Candidate& candidate = layout.candidates[needle[first]];
    std::ptrdiff_t end = first + 1;
    for (; end < std::ssize(needle) && exclusive(candidate, layout.candidates[needle[end]]); ++end) {
      candidate.conflicts.push_back(needle[end]);
      layout.candidates[needle[end]].conflicts.push_back(needle[first]);
    }
    if (end > covered_to && end - first > 1) layout.cliques.emplace_back(needle.begin() + first, needle.begin() + end);
    covered_to = std::max(covered_to, end);
  }
}

// Taking the lowest candidate that still fits is optimal, because conflicts are intervals along the needle.
Selection fullest_loading(const Layout& layout, const std::vector<int>& needle) {
  Selection loading;
  for (const int column : needle) {
    const std::vector<int>& conflicts = layout.candidates[column].conflicts;
    if (loading.empty() || std::ranges::find(conflicts, loading.back()) == conflicts.end()) loading.push_back(column);
  }
  return loading;
}

std::vector<int> seeds_per_needle(const Layout& layout, std::span<const int> selection) {
  std::vector<int> counts(layout.needles.size());
  for (const int column : selection) ++counts[layout.candidates[column].needle];
  return counts;
}

// The longest loadings first, without the needles that cannot take the minimum.
std::vector<Selection> usable_loadings(const Layout& layout) {
  std::vector<Selection> loadings;
  for (const std::vector<int>& needle : layout.needles) {
    Selection loading = fullest_loading(layout, needle);
    if (std::ssize(loading) >= layout.min_seeds_per_needle) loadings.push_back(std::move(loading));
  }
  std::ranges::stable_sort(loadings, std::greater{}, &Selection::size);
  return loadings;
}

}  // namespace

int Layout::needles_used(std::span<const int> selection) const {
  return needle_count() - static_cast<int>(std::ranges::count(seeds_per_needle(*this, selection), 0));
}

double Layout::cost(std::span<const int> selection) const {
  return seed_cost * static_cast<double>(selection.size()) +
         (needle_cost > 0 ? needle_cost * needles_used(selection) : 0);
}

std::optional<std::string> Layout::broken_rule(std::span<const int> selection) const {
  std::vector<bool> used(candidates.size());
  for (const int column : selection) {
    const int position = candidates[column].seed.position;
    if (used[column]) return fmt::format("two seeds share position {}", position);
    for (const int other : candidates[column].conflicts) {
      if (!used[other]) continue;
      const int other_position = candidates[other].seed.position;
      if (other_position == position) return fmt::format("two seeds share position {}", position);
      return fmt::format("the seeds at positions {} and {} are back to back", other_position, position);
    }
    used[column] = true;
  }
  const auto seeds = std::ssize(selection);
  if (seeds > max_seeds) return fmt::format("it has {} seeds, more than the limit of {}", seeds, max_seeds);
  if (seeds < min_seeds) return fmt::format("it has {} seeds, fewer than the minimum of {}", seeds, min_seeds);
  if (const int count = needles_used(selection); count > max_needles) {
    return fmt::format("it has {} needles, more than the limit of {}", count, max_needles);
  }
  for (const int count : seeds_per_needle(*this, selection)) {
    if (count > 0 && count < min_seeds_per_needle) {
      return fmt::format("a needle holds {} of the {} seeds that each needs", count, min_seeds_per_needle);
    }
  }
  return std::nullopt;
}

Selection Layout::feasible_selection() const {
  if (min_seeds == 0) return {};
  std::vector<Selection> loadings = usable_loadings(*this);
  int needed = 0;
  int room = 0;
  while (room < min_seeds && needed < std::min<int>(max_needles, static_cast<int>(loadings.size()))) {
    room += static_cast<int>(loadings[needed++].size());
  }
  if (room < min_seeds) {
    const bool limited = max_needles < std::ssize(loadings);
    throw InfeasibleError(fmt::format(
        "the minimum of {} seeds conflicts with {}: only {} seeds fit", min_seeds,
        limited ? fmt::format("the limit of {} needles", max_needles) : "the open positions and the loading rules",
        room));
  }
  if (min_seeds > max_seeds) {
    throw InfeasibleError(fmt::format("the minimum of {} seeds conflicts with the limit of {}", min_seeds, max_seeds));
  }
  if (needed * min_seeds_per_needle > max_seeds) {
    throw InfeasibleError(fmt::format("the limit of {} seeds conflicts with {} seeds in each of the {} needles needed",
                                      max_seeds, min_seeds_per_needle, needed));
  }
  Selection selection;
  int beyond_minimum = std::max(min_seeds - needed * min_seeds_per_needle, 0);
  for (int n = 0; n < needed; ++n) {
    const int extra = std::min(beyond_minimum, static_cast<int>(loadings[n].size()) - min_seeds_per_needle);
    beyond_minimum -= extra;
    selection.insert(selection.end(), loadings[n].begin(), loadings[n].begin() + min_seeds_per_needle + extra);
  }
  std::ranges::sort(selection);
  return selection;
}

std::optional<int> Layout::column_of(Seed seed) const {
  const auto key = [](const Candidate& candidate) { return std::pair(candidate.seed.type, candidate.seed.position); };
  const auto found = std::ranges::lower_bound(candidates, std::pair(seed.type, seed.position), {}, key);
  if (found == candidates.end() || found->seed != seed) return std::nullopt;
  return static_cast<int>(found - candidates.begin());
}

Selection Layout::selection_of(std::span<const Seed> seeds) const {
  Selection selection;
  for (const Seed& seed : seeds) {
    if (const std::optional<int> column = column_of(seed)) selection.push_back(*column);
  }
  return selection;
}

std::vector<Seed> Layout::seeds_of(std::span<const int> selection) const {
  std::vector<Seed> seeds;
  for (const int column : selection) seeds.push_back(candidates[column].seed);
  std::ranges::sort(seeds);
  return seeds;
}

Layout make_layout(const Case& input) {
  const ImplantRules& rules = input.rules;
  Layout layout;
  add_candidates(input, layout);
  for (const std::vector<int>& needle : layout.needles) add_conflicts(layout, needle, rules.no_back_to_back);
  layout.max_needles = std::min(rules.max_needles.value_or(layout.needle_count()), layout.needle_count());
  layout.max_seeds = std::min(rules.max_seeds.value_or(layout.columns()), layout.columns());
  layout.min_seeds = rules.min_seeds;
  layout.min_seeds_per_needle = std::max(rules.min_seeds_per_needle, 1);
  layout.needle_cost = rules.needle_cost;
  layout.seed_cost = rules.seed_cost;
  return layout;
}

}  // namespace seedplan
