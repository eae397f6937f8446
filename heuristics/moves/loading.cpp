#include "heuristics/moves/loading.hpp"

#include <algorithm>

namespace seedplan {
namespace {

// The seeds that a newly opened needle must have besides, wanted ones first.
void fill_loose(const Layout& layout, std::span<const int> wanted, Move& move) {
  const int needle = layout.candidates[move.added().front()].needle;
  for (const std::span<const int> source : {wanted, std::span<const int>(layout.needles[needle])}) {
    for (const int other : source) {
      if (std::ssize(move.added()) >= layout.min_seeds_per_needle) return;
      const auto clashes = [&](int chosen) { return holds(layout.candidates[other].conflicts, chosen); };
      if (layout.candidates[other].needle == needle && !holds(move.added(), other) &&
          std::ranges::none_of(move.added(), clashes)) {
        move.add(other);
      }
    }
  }
}

void fill_strand(const Layout& layout, std::span<const int> wanted, Move& move) {
  std::array ends{move.added().front(), move.added().front()};
  const int type = layout.candidates[ends[0]].seed.type;
  for (const bool only_wanted : {true, false}) {
    for (int& end : ends) {
      while (std::ssize(move.added()) < layout.min_seeds_per_needle) {
        const Candidate& last = layout.candidates[end];
        const std::vector<int>& beyond = &end == ends.data() ? last.next_in_strand : last.previous_in_strand;
        if (beyond.empty() || (only_wanted && !holds(wanted, beyond[type])) || !move.add(beyond[type])) break;
        end = beyond[type];
      }
    }
  }
}

bool try_to_add(Loading& loading, int column, std::span<const int> wanted) {
  if (loading.has(column)) return false;
  const Layout& layout = loading.layout();
  Move move;
  move.add(column);
  if (loading.seeds_in(layout.candidates[column].needle) == 0)
    (layout.strands ? fill_strand : fill_loose)(layout, wanted, move);
  if (!add_mirror_images(layout, move) || !loading.cost_change(move)) return false;
  loading.apply(move);
  return true;
}

}  // namespace

Loading::Loading(const Layout& layout)
    : layout_(layout),
      unconstrained_(layout.cliques.empty() && !layout.needles_matter() && !layout.mirror_x_mm &&
                     layout.seed_cost == 0 && layout.min_seeds == 0 && layout.max_seeds == layout.columns()),
      index_of_(layout.candidates.size(), -1),
      seeds_in_(layout.needles.size()),
      moved_in_(layout.candidates.size()) {
  for (const Candidate& candidate : layout.candidates) needle_of_.push_back(candidate.needle);
}

void Loading::insert(int column) {
  index_of_[column] = seeds();
  selection_.push_back(column);
  if (seeds_in_[needle_of_[column]]++ == 0) ++needles_;
}

void Loading::erase(int column) {
  const int last = selection_.back();
  selection_[index_of_[column]] = last;
  index_of_[last] = index_of_[column];
  index_of_[column] = -1;
  selection_.pop_back();
  if (--seeds_in_[needle_of_[column]] == 0) --needles_;
}

void Loading::reset(std::span<const int> selection) {
  while (!selection_.empty()) erase(selection_.back());
  for (const int column : selection) insert(column);
}

void Loading::apply(const Move& move) {
  for (const int column : move.removed()) erase(column);
  for (const int column : move.added()) insert(column);
}

void Loading::mark(const Move& move) const {
  ++mark_;
  for (const int column : move.removed()) moved_in_[column] = mark_;
  for (const int column : move.added()) moved_in_[column] = mark_;
}

bool Loading::clashes(const Move& move) const {
  for (const int column : move.added()) {
    for (const int other : layout_.candidates[column].conflicts) {
      if (has_after(other)) return true;
    }
  }
  return false;
}

bool Loading::is_mirrored(const Move& move) const {
  return std::ranges::all_of(std::array{move.added(), move.removed()}, [&](std::span<const int> columns) {
    return std::ranges::all_of(columns, [&](int column) {
      const int twin = layout_.candidates[column].twin;
      return twin < 0 || is_moved(twin);
    });
  });
}

bool Loading::is_one_strand_after(int needle) const {
  int tips = 0;
  for (const int column : layout_.needles[needle]) {
    if (!has_after(column)) continue;
    ++tips;
    for (const int next : layout_.candidates[column].next_in_strand) tips -= static_cast<int>(has_after(next));
  }
  return tips == 1;
}

std::optional<double> Loading::constrained_cost_change(const Move& move) const {
  const int growth = static_cast<int>(std::ssize(move.added()) - std::ssize(move.removed()));
  if (seeds() + growth > layout_.max_seeds || (growth < 0 && seeds() + growth < layout_.min_seeds)) return {};
  if (layout_.mirror_x_mm || !layout_.cliques.empty() || layout_.strands) mark(move);
  if (layout_.mirror_x_mm && !is_mirrored(move)) return {};
  // Seeds of one type that make one strand cannot clash.
  const bool may_clash = layout_.strands ? layout_.candidates.back().seed.type > 0 : !layout_.cliques.empty();
  if (may_clash && clashes(move)) return {};
  if (!layout_.needles_matter()) return layout_.seed_cost * growth;

  struct Touched {
    int needle;
    int seeds;
  };
  std::array<Touched, std::size_t{2} * Move::kCapacity> touched;  // NOLINT(*-member-init): filled as it is used
  Touched* end = touched.data();
  const auto touch = [&](int column, int change) {
    const int needle = needle_of_[column];
    Touched* entry = std::ranges::find(touched.data(), end, needle, &Touched::needle);
    if (entry == end) *end++ = {needle, seeds_in_[needle]};
    entry->seeds += change;
  };
  for (const int column : move.removed()) touch(column, -1);
  for (const int column : move.added()) touch(column, 1);
  int opened = 0;
  for (const Touched& entry : std::span(touched.data(), end)) {
    if ((entry.seeds > 0 && entry.seeds < layout_.min_seeds_per_needle) || entry.seeds > layout_.max_seeds_per_needle)
      return {};
    opened += static_cast<int>(entry.seeds > 0) - static_cast<int>(seeds_in_[entry.needle] > 0);
  }
  if (needles_ + opened > layout_.max_needles) return {};
  const auto is_used_after = [&](int needle) {
    const Touched* entry = std::ranges::find(touched.data(), end, needle, &Touched::needle);
    return (entry == end ? seeds_in_[needle] : entry->seeds) > 0;
  };
  for (const Touched& entry : std::span(touched.data(), end)) {
    if (entry.seeds == 0) continue;
    if (std::ranges::any_of(layout_.too_close[entry.needle], is_used_after)) return {};
    if (layout_.strands && !is_one_strand_after(entry.needle)) return {};
  }
  return layout_.needle_cost * opened + layout_.seed_cost * growth;
}

bool add_mirror_images(const Layout& layout, Move& move) {
  if (!layout.mirror_x_mm) return true;
  for (const int column : move.removed()) {
    const int twin = layout.candidates[column].twin;
    if (twin >= 0 && !holds(move.removed(), twin) && !move.remove(twin)) return false;
  }
  for (const int column : move.added()) {
    const int twin = layout.candidates[column].twin;
    if (twin >= 0 && !holds(move.added(), twin) && !move.add(twin)) return false;
  }
  return true;
}

Selection repaired(const Layout& layout, std::span<const int> wanted) {
  if (!layout.broken_rule(wanted)) return {wanted.begin(), wanted.end()};
  Loading loading(layout);
  // A seed that would have left a gap in its strand may fit once others are in.
  for (bool grown = true; grown;) {
    grown = false;
    for (const int column : wanted) grown |= try_to_add(loading, column, wanted) && layout.strands;
  }
  for (int column = 0; column < layout.columns() && loading.seeds() < layout.min_seeds; ++column) {
    try_to_add(loading, column, {});
  }
  return loading.seeds() >= layout.min_seeds ? loading.selection() : layout.feasible_selection();
}

}  // namespace seedplan
