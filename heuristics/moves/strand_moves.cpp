#include "heuristics/moves/strand_moves.hpp"

#include <algorithm>

namespace seedplan {

int StrandMoves::read_strand(int seed) {
  old_.clear();
  for (const int column : layout_.needles[layout_.candidates[seed].needle]) {
    if (loading_.has(column)) old_.push_back(column);
  }
  return static_cast<int>(std::ranges::find(old_, seed) - old_.begin());
}

// What one end has no room for goes to the other, where the rules ask for it and otherwise half of the time.
void StrandMoves::lay_strand(int column, int below, int above) {
  const int type = layout_.candidates[column].seed.type;
  const auto grow = [&](int count, bool upward) {
    for (; count > 0 && std::ssize(new_) < layout_.max_seeds_per_needle; --count) {
      const std::vector<int>& beyond =
          upward ? layout_.candidates[new_.back()].next_in_strand : layout_.candidates[new_.front()].previous_in_strand;
      if (beyond.empty()) return;
      new_.insert(upward ? new_.end() : new_.begin(), beyond[type]);
    }
  };
  new_.assign(1, column);
  grow(below, false);
  grow(above, true);
  const int length = std::max(random_.below(2) == 0 ? below + above + 1 : 1, layout_.min_seeds_per_needle);
  const bool upward = random_.below(2) == 0;
  grow(length - static_cast<int>(new_.size()), upward);
  grow(length - static_cast<int>(new_.size()), !upward);
}

bool StrandMoves::exchange(Move& move) const {
  for (const int column : old_) {
    if (!holds(new_, column) && (holds(move.removed(), column) || !move.remove(column))) return false;
  }
  for (const int column : new_) {
    if (!holds(old_, column) && (loading_.has(column) || holds(move.added(), column) || !move.add(column)))
      return false;
  }
  return old_ != new_;
}

int StrandMoves::slight_change() {
  const int draw = random_.below(8);
  return draw < 2 ? 2 * draw - 1 : 0;
}

bool StrandMoves::carry(Move& move, int seed, int to_column) {
  const int needle = layout_.candidates[to_column].needle;
  if (needle != layout_.candidates[seed].needle && loading_.seeds_in(needle) > 0) return false;
  const int below = read_strand(seed);
  const int above = static_cast<int>(old_.size()) - 1 - below;
  const int wished_below = below + slight_change();
  lay_strand(to_column, wished_below, above + slight_change());
  return exchange(move);
}

bool StrandMoves::change_end(Move& move, int seed, int growth) {
  read_strand(seed);
  const bool upper = random_.below(2) == 0;
  const int end = upper ? old_.back() : old_.front();
  if (growth < 0) return !holds(move.removed(), end) && move.remove(end);
  const Candidate& last = layout_.candidates[end];
  const std::vector<int>& beyond = upper ? last.next_in_strand : last.previous_in_strand;
  return !beyond.empty() && !holds(move.added(), beyond[last.seed.type]) && move.add(beyond[last.seed.type]);
}

bool StrandMoves::reload(Move& move, int seed) {
  const int kind = random_.below(100);
  if (kind < 16) return change_end(move, seed, kind < 8 ? 1 : -1);
  const std::span<const int> near =
      kind < 36 ? std::span<const int>(layout_.needles[layout_.candidates[seed].needle]) : matrix_.neighbours(seed);
  if (near.empty()) return false;
  if (kind >= 36) return carry(move, seed, near[random_.below(static_cast<int>(near.size()))]);
  // Sliding by a plane or two along the needle.
  const auto place = std::ranges::find(near, seed) - near.begin();
  const std::ptrdiff_t types = layout_.candidates.back().seed.type + 1;
  const auto to = place + types * (kind % 2 == 0 ? 1 : -1) * (kind < 32 ? 1 : 2);
  return to >= 0 && to < std::ssize(near) && carry(move, seed, near[to]);
}

// A seed of another needle, a step or two from the column; or -1.
int StrandMoves::seed_beside(int column) {
  constexpr int kTries = 12;
  const int count = matrix_.neighbour_count();
  for (int tried = 0; count > 0 && tried < kTries; ++tried) {
    const int other = matrix_.neighbours(matrix_.neighbours(column)[random_.below(count)])[random_.below(count)];
    if (loading_.has(other) && layout_.candidates[other].needle != layout_.candidates[column].needle) return other;
  }
  return -1;
}

// At the limit, a strand can grow only at the expense of another.
bool StrandMoves::fit_seed_limit(Move& move) {
  const auto seeds_of = [&](std::span<const int> columns) {
    return std::ssize(columns) +
           std::ranges::count_if(columns, [&](int column) { return layout_.candidates[column].twin >= 0; });
  };
  while (loading_.seeds() + seeds_of(move.added()) - seeds_of(move.removed()) > layout_.max_seeds) {
    if (loading_.seeds() == 0 || !change_end(move, loading_.selection()[random_.below(loading_.seeds())], -1))
      return false;
  }
  return true;
}

bool StrandMoves::draw_new(Move& move, int column) {
  constexpr int kMostOnEachSide = 4;
  old_.clear();
  const int below = random_.below(kMostOnEachSide);
  lay_strand(column, below, random_.below(kMostOnEachSide));
  return exchange(move);
}

bool StrandMoves::draw(Move& move, int seed) {
  const int kind = random_.below(100);
  if (kind < 2) {
    read_strand(seed);
    new_.clear();
    return exchange(move);
  }
  if (kind < 8) {
    const int anywhere = random_.below(layout_.columns());
    const bool drawn = kind < 4
                           ? loading_.seeds_in(layout_.candidates[anywhere].needle) == 0 && draw_new(move, anywhere)
                           : carry(move, seed, anywhere);
    return drawn && fit_seed_limit(move);
  }
  if (!reload(move, seed)) return false;
  // A neighbour can make way, or fill the gap.
  if (kind < 35) {
    const int other = seed_beside(seed);
    if (other < 0 || !reload(move, other)) return false;
  }
  return fit_seed_limit(move);
}

}  // namespace seedplan
