#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "brachy/base/limits.hpp"
#include "brachy/problem/layout.hpp"

namespace seedplan {
namespace {

// The lists of conflicts then take 400 MB. A usual case has some thousands.
constexpr std::size_t kMostConflicts = 50'000'000;

/// Each position's mirror image, which may be itself, or -1. Without a mirror each position is its own.
std::vector<int> mirror_images(const Case& input) {
  const std::vector<Vec3>& positions = input.positions_mm;
  std::vector<int> image(positions.size());
  std::map<std::array<long long, 2>, std::vector<int>> rows;
  for (int position = 0; position < std::ssize(positions); ++position) {
    image[position] = input.rules.mirror_x_mm ? -1 : position;
    if (input.rules.mirror_x_mm)
      rows[{std::llround(positions[position].y * 100), std::llround(positions[position].z * 100)}].push_back(position);
  }
  for (auto& [place, row] : rows) {
    std::ranges::sort(row, {}, [&](int position) { return positions[position].x; });
    for (std::ptrdiff_t left = 0, right = std::ssize(row) - 1; left <= right;) {
      const double off_mm = positions[row[left]].x + positions[row[right]].x - 2 * input.rules.mirror_x_mm.value_or(0);
      if (std::abs(off_mm) <= kRuleToleranceMm) {
        image[row[left]] = row[right];
        image[row[right]] = row[left];
      }
      if (off_mm <= kRuleToleranceMm) ++left;
      if (off_mm >= -kRuleToleranceMm) --right;
    }
  }
  return image;
}

void add_candidates(const Case& input, Layout& layout) {
  std::vector<bool> blocked(input.positions_mm.size());
  for (const int position : input.rules.blocked_positions) blocked.at(position) = true;
  const std::vector<int> image = mirror_images(input);
  std::map<HoleKey, int> needle_of_hole;
  for (int type = 0; type < std::ssize(input.seed_types); ++type) {
    for (int position = 0; position < std::ssize(input.positions_mm); ++position) {
      if (blocked[position] || image[position] < 0 || blocked[image[position]]) continue;
      const Vec3 xyz = input.positions_mm[position];
      const auto [entry, is_new] = needle_of_hole.try_emplace(hole_key(xyz), layout.needle_count());
      if (is_new) layout.needles.emplace_back();
      layout.needles[entry->second].push_back(layout.columns());
      layout.candidates.push_back({{position, type}, xyz, entry->second, {}});
    }
  }
  for (Candidate& candidate : layout.candidates) {
    const auto [position, type] = candidate.seed;
    if (image[position] != position) candidate.twin = layout.column_of({image[position], type}).value_or(-1);
  }
  for (std::vector<int>& needle : layout.needles) {
    std::ranges::stable_sort(needle, {}, [&](int column) {
      return std::pair(layout.candidates[column].xyz_mm.z, layout.candidates[column].seed.position);
    });
  }
}

class ConflictWriter {
 public:
  explicit ConflictWriter(Layout& layout) : layout_(layout) {}

  // Along a needle each candidate excludes a run of those behind it, so the maximal runs are the cliques.
  void keep_seeds_apart(const std::vector<int>& needle) {
    std::ptrdiff_t covered_to = 0;
    for (std::ptrdiff_t first = 0; first < std::ssize(needle); ++first) {
      std::ptrdiff_t end = first + 1;
      for (; end < std::ssize(needle) && collide(needle[first], needle[end]); ++end)
        exclude(needle[first], needle[end]);
      if (end > covered_to && end - first > 1)
        layout_.cliques.emplace_back(needle.begin() + first, needle.begin() + end);
      covered_to = std::max(covered_to, end);
    }
  }

  // Places one pitch apart form chains, and a strand lies within one of them.
  void link_strands(const std::vector<int>& needle) {
    std::vector<std::vector<int>> places;
    for (const int column : needle) {
      if (places.empty() || at(places.back().front()).seed.position != at(column).seed.position) places.emplace_back();
      places.back().push_back(column);
    }
    std::vector<std::size_t> chain_of(places.size());
    for (std::size_t upper = 0; upper < places.size(); ++upper) {
      chain_of[upper] = upper;
      for (std::size_t lower = 0; lower < upper && chain_of[upper] == upper; ++lower) {
        if (!can_link(places[lower].front(), places[upper].front())) continue;
        chain_of[upper] = chain_of[lower];
        for (const int column : places[lower]) at(column).next_in_strand = places[upper];
        for (const int column : places[upper]) at(column).previous_in_strand = places[lower];
      }
      for (std::size_t lower = 0; lower < upper; ++lower) {
        if (chain_of[lower] == chain_of[upper] || collide(places[lower].front(), places[upper].front())) continue;
        exclude_all(places[lower], places[upper]);
        std::vector<int>& clique = layout_.cliques.emplace_back(places[lower]);
        clique.insert(clique.end(), places[upper].begin(), places[upper].end());
      }
    }
  }

  void keep_needles_apart() {
    for (int first = 0; first < layout_.needle_count(); ++first) {
      for (int second = first + 1; second < layout_.needle_count(); ++second) {
        const Vec3 offset = at(layout_.needles[first].front()).xyz_mm - at(layout_.needles[second].front()).xyz_mm;
        if (!are_too_close(offset.x, offset.y, layout_.min_needle_distance_mm)) continue;
        layout_.too_close[first].push_back(second);
        layout_.too_close[second].push_back(first);
        exclude_all(layout_.needles[first], layout_.needles[second]);
      }
    }
  }

 private:
  Candidate& at(int column) const { return layout_.candidates[column]; }

  bool collide(int lower, int upper) const {
    return at(lower).seed.position == at(upper).seed.position ||
           (layout_.no_back_to_back && at(upper).xyz_mm.z - at(lower).xyz_mm.z <= kBackToBackMm);
  }

  bool can_link(int lower, int upper) const {
    return at(lower).next_in_strand.empty() &&
           std::abs(at(upper).xyz_mm.z - at(lower).xyz_mm.z - layout_.strand_pitch_mm) <= kRuleToleranceMm;
  }

  void exclude(int first, int second) {
    if (++count_ > kMostConflicts)
      limits::check(static_cast<double>(count_), kMostConflicts, "pairs of seeds that exclude each other");
    at(first).conflicts.push_back(second);
    at(second).conflicts.push_back(first);
  }

  void exclude_all(const std::vector<int>& firsts, const std::vector<int>& seconds) {
    for (const int first : firsts) {
      for (const int second : seconds) exclude(first, second);
    }
  }

  Layout& layout_;
  std::size_t count_ = 0;
};

}  // namespace

Layout make_layout(const Case& input) {
  const ImplantRules& rules = input.rules;
  Layout layout;
  add_candidates(input, layout);
  layout.max_needles = std::min(rules.max_needles.value_or(layout.needle_count()), layout.needle_count());
  layout.max_seeds = std::min(rules.max_seeds.value_or(layout.columns()), layout.columns());
  layout.min_seeds = rules.min_seeds;
  layout.min_seeds_per_needle = std::max(rules.min_seeds_per_needle, 1);
  layout.max_seeds_per_needle = std::min(rules.max_seeds_per_needle.value_or(layout.columns()), layout.columns());
  layout.needle_cost = rules.needle_cost;
  layout.seed_cost = rules.seed_cost;
  layout.no_back_to_back = rules.no_back_to_back;
  layout.strands = rules.strand_pitch_mm.has_value();
  layout.strand_pitch_mm = rules.strand_pitch_mm.value_or(0);
  layout.mirror_x_mm = rules.mirror_x_mm;
  layout.min_needle_distance_mm = rules.min_needle_distance_mm;
  layout.too_close.resize(layout.needles.size());

  ConflictWriter conflicts(layout);
  for (const std::vector<int>& needle : layout.needles) {
    conflicts.keep_seeds_apart(needle);
    if (layout.strands) conflicts.link_strands(needle);
  }
  if (layout.min_needle_distance_mm > 0) conflicts.keep_needles_apart();
  return layout;
}

}  // namespace seedplan
