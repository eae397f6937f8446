#include "heuristics/moves/loading.hpp"

#include <algorithm>

namespace seedplan {
namespace {

bool contains(std::span<const int> columns, int column) { return std::ranges::find(columns, column) != columns.end(); }

// Adds the seed; where it opens a needle, also the further seeds that the needle must have, wanted ones first.
void try_to_add(Loading& loading, int column, std::span<const int> wanted) {
  if (loading.has(column)) return;
  const Layout& layout = loading.layout();
  const int needle = layout.candidates[column].needle;
  Move move;
  move.add(column);
  for (const std::span<const int> source : {wanted, std::span<const int>(layout.needles[needle])}) {
    for (const int other : source) {
      if (loading.seeds_in(needle) + std::ssize(move.added()) >= layout.min_seeds_per_needle) break;
      const auto clashes = [&](int chosen) { return contains(layout.candidates[other].conflicts, chosen); };
      if (layout.candidates[other].needle == needle && !contains(move.added(), other) &&
          std::ranges::none_of(move.added(), clashes)) {
        move.add(other);
      }
    }
  }
  if (loading.cost_change(move)) loading.apply(move);
}

}  // namespace

Loading::Loading(const Layout& layout)
    : layout_(layout),
      unconstrained_(layout.cliques.empty() && !layout.needles_matter() && layout.seed_cost == 0 &&
                     layout.min_seeds == 0 && layout.max_seeds == layout.columns()),
      index_of_(layout.candidates.size(), -1),
      seeds_in_(layout.needles.size()) {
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

bool Loading::clashes(const Move& move) const {
  for (const int column : move.added()) {
    for (const int other : layout_.candidates[column].conflicts) {
      if (has(other) ? !contains(move.removed(), other) : contains(move.added(), other)) return true;
    }
  }
  return false;
}

std::optional<double> Loading::constrained_cost_change(const Move& move) const {
  const int growth = static_cast<int>(std::ssize(move.added()) - std::ssize(move.removed()));
  if (seeds() + growth > layout_.max_seeds || (growth < 0 && seeds() + growth < layout_.min_seeds)) return {};
  if (!layout_.cliques.empty() && clashes(move)) return {};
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
    if (entry.seeds > 0 && entry.seeds < layout_.min_seeds_per_needle) return {};
    opened += static_cast<int>(entry.seeds > 0) - static_cast<int>(seeds_in_[entry.needle] > 0);
  }
  if (needles_ + opened > layout_.max_needles) return {};
  return layout_.needle_cost * opened + layout_.seed_cost * growth;
}

Selection repaired(const Layout& layout, std::span<const int> wanted) {
  if (!layout.broken_rule(wanted)) return {wanted.begin(), wanted.end()};
  Loading loading(layout);
  for (const int column : wanted) try_to_add(loading, column, wanted);
  for (int column = 0; column < layout.columns() && loading.seeds() < layout.min_seeds; ++column) {
    try_to_add(loading, column, {});
  }
  return loading.seeds() >= layout.min_seeds ? loading.selection() : layout.feasible_selection();
}

}  // namespace seedplan
