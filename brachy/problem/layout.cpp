#include "brachy/problem/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace seedplan {
namespace {

std::vector<int> seeds_per_needle(const Layout& layout, std::span<const int> selection) {
  std::vector<int> counts(layout.needles.size());
  for (const int column : selection) ++counts[layout.candidates[column].needle];
  return counts;
}

std::string conflict_in_words(const Layout& layout, const Candidate& a, const Candidate& b) {
  if (a.seed.position == b.seed.position) return fmt::format("two seeds share position {}", a.seed.position);
  const std::string seeds = fmt::format("the seeds at positions {} and {}", a.seed.position, b.seed.position);
  if (a.needle != b.needle)
    return fmt::format("{} are in needles less than {:g} mm apart", seeds, layout.min_needle_distance_mm);
  if (layout.no_back_to_back && std::abs(a.xyz_mm.z - b.xyz_mm.z) <= kBackToBackMm) return seeds + " are back to back";
  return fmt::format("{} are not of one strand at {:g} mm", seeds, layout.strand_pitch_mm);
}

std::optional<std::string> broken_pattern(const Layout& layout, std::span<const int> selection,
                                          const std::vector<bool>& used) {
  std::vector<bool> has_tip(layout.strands ? layout.needles.size() : 0);
  for (const int column : selection) {
    const Candidate& seed = layout.candidates[column];
    if (seed.twin >= 0 && !used[seed.twin])
      return fmt::format("the seed at position {} has no mirror image", seed.seed.position);
    if (!layout.strands || std::ranges::any_of(seed.next_in_strand, [&](int next) { return used[next]; })) continue;
    if (has_tip[seed.needle]) return fmt::format("the strand with position {} has a gap", seed.seed.position);
    has_tip[seed.needle] = true;
  }
  return std::nullopt;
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
    if (used[column]) return conflict_in_words(*this, candidates[column], candidates[column]);
    for (const int other : candidates[column].conflicts) {
      if (used[other]) return conflict_in_words(*this, candidates[other], candidates[column]);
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
    if (count > max_seeds_per_needle)
      return fmt::format("a needle holds {} seeds, more than the limit of {}", count, max_seeds_per_needle);
  }
  return strands || mirror_x_mm ? broken_pattern(*this, selection, used) : std::nullopt;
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

}  // namespace seedplan
