#include "heuristics/moves/move_generator.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace seedplan {
namespace {

constexpr int kShiftTries = 4;
// A shift's remembered cost shrinks by these, the second in poor moves, each time that its seed is drawn. Even a bad
// shift is so priced again after some dozens of draws, by when its surroundings may have changed.
constexpr float kCostKept = 0.96F;
constexpr float kCostFaded = 0.006F;
// A shift that is a little too dear alone can still serve in a compound move.
constexpr float kCompoundMargin = 0.3F;

}  // namespace

MoveGenerator::MoveGenerator(const SearchMatrix& matrix, const Loading& loading, Random& random)
    : matrix_(matrix),
      layout_(loading.layout()),
      loading_(loading),
      random_(random),
      needles_matter_(layout_.needles_matter()),
      mirrored_(layout_.mirror_x_mm.has_value()),
      strand_moves_(matrix, loading, random),
      closed_(layout_.columns()),
      costs_per_column_(round_up(matrix.neighbour_count(), kCostLanes)),
      shift_cost_(costs_per_column_ * layout_.columns(), std::numeric_limits<float>::infinity()) {
  for (int column = 0; column < layout_.columns(); ++column) {
    std::fill_n(shift_cost_.data() + column * costs_per_column_, matrix.neighbour_count(), 0);
  }
}

void MoveGenerator::focus_on(std::vector<int> columns) {
  focus_ = std::move(columns);
  closed_.assign(layout_.columns(), static_cast<char>(!focus_.empty()));
  for (const int column : focus_) closed_[column] = 0;
  plan_changed();
}

void MoveGenerator::plan_changed() {
  if (focus_.empty()) {
    seeds_ = loading_.selection();
    return;
  }
  seeds_.clear();
  std::ranges::copy_if(focus_, std::back_inserter(seeds_), [&](int column) { return loading_.has(column); });
}

int MoveGenerator::any_column() {
  return focus_.empty() ? random_.below(layout_.columns()) : focus_[random_.below(static_cast<int>(focus_.size()))];
}

int MoveGenerator::neighbour_of(int column) {
  const std::span<const int> neighbours = matrix_.neighbours(column);
  if (neighbours.empty()) return column;
  return neighbours[random_.below(static_cast<int>(neighbours.size()))];
}

int MoveGenerator::seed_near(int column) {
  const std::span<const int> neighbours = matrix_.neighbours(column);
  const int count = static_cast<int>(neighbours.size());
  for (int tried = 0, i = random_.below(count); tried < count; ++tried, i = i + 1 == count ? 0 : i + 1) {
    if (loading_.has(neighbours[i]) && closed_[neighbours[i]] == 0) return neighbours[i];
  }
  return -1;
}

bool MoveGenerator::add_if_free(Move& move, int column) const {
  return closed_[column] == 0 && !loading_.has(column) &&
         std::ranges::find(move.added(), column) == move.added().end() && move.add(column);
}

bool MoveGenerator::shift_one(Move& move) {
  const int count = matrix_.neighbour_count();
  const float fade = kCostFaded * move_scale_;
  for (int tries = 0; tries < kShiftTries; ++tries) {
    const int seed = any_seed();
    float* const costs = shift_cost_.data() + seed * costs_per_column_;
    const std::uint64_t promising = kernel_.sift(costs, count, allowed_, kCostKept, fade);
    if (promising == 0) continue;
    const int first = random_.below(count);
    const int slot = (first + std::countr_zero(std::rotr(promising, first))) % 64;
    drawn_shift_ = &costs[slot];
    // Stands until the move is priced, so that one that cannot be made is not drawn again at once.
    *drawn_shift_ = 2 * move_scale_;
    return move.remove(seed) && add_if_free(move, matrix_.neighbours(seed)[slot]);
  }
  return false;
}

bool MoveGenerator::shift(Move& move, int seed) {
  const int count = matrix_.neighbour_count();
  if (count == 0) return false;
  const float* costs = shift_cost_.data() + seed * costs_per_column_;
  int slot = random_.below(count);
  for (int tries = 0; tries < kShiftTries && costs[slot] > allowed_ + kCompoundMargin * move_scale_; ++tries) {
    slot = random_.below(count);
  }
  return move.remove(seed) && add_if_free(move, matrix_.neighbours(seed)[slot]);
}

bool MoveGenerator::shift_along_needle(Move& move, int seed) {
  const std::vector<int>& needle = layout_.needles[layout_.candidates[seed].needle];
  return move.remove(seed) && add_if_free(move, needle[random_.below(static_cast<int>(needle.size()))]);
}

// A second seed can make up for what the first one's move does to a narrow dose band.
bool MoveGenerator::shift_two(Move& move) {
  const int first = any_seed();
  if (!shift(move, first)) return false;
  const int second = seed_near(move.added().front());
  return second >= 0 && second != first && shift(move, second);
}

bool MoveGenerator::split(Move& move) {
  const int seed = any_seed();
  return shift(move, seed) && add_if_free(move, neighbour_of(seed));
}

bool MoveGenerator::merge(Move& move) {
  const int first = any_seed();
  if (!shift(move, first)) return false;
  const int second = seed_near(move.added().front());
  return second >= 0 && second != first && move.remove(second);
}

bool MoveGenerator::remove_needle(Move& move, int needle) const {
  return std::ranges::all_of(layout_.needles[needle],
                             [&](int column) { return !loading_.has(column) || move.remove(column); });
}

// Keeps each seed's depth and type; a seed that has no place in the other needle is dropped.
bool MoveGenerator::move_needle(Move& move, int to_column) {
  const std::vector<int>& to = layout_.needles[layout_.candidates[to_column].needle];
  for (const int column : move.removed()) {
    const Candidate& seed = layout_.candidates[column];
    const auto same_depth = std::ranges::find_if(to, [&](int other) {
      const Candidate& place = layout_.candidates[other];
      return place.seed.type == seed.seed.type && std::abs(place.xyz_mm.z - seed.xyz_mm.z) < 1;
    });
    if (same_depth != to.end()) add_if_free(move, *same_depth);
  }
  return !move.added().empty();
}

bool MoveGenerator::draw_needle_move(Move& move) {
  const int seed = any_seed();
  const int kind = random_.below(100);
  if (kind < 50) return shift_along_needle(move, seed);
  if (!remove_needle(move, layout_.candidates[seed].needle)) return false;
  if (kind < 90) return move_needle(move, neighbour_of(seed));
  return kind < 95 ? move_needle(move, any_column()) : true;
}

bool MoveGenerator::add_seeds(Move& move) {
  const int column = any_column();
  const int needle = layout_.candidates[column].needle;
  if (layout_.strands && loading_.seeds_in(needle) == 0) return strand_moves_.draw_new(move, column);
  if (!add_if_free(move, column)) return false;
  const std::vector<int>& places = layout_.needles[needle];
  const int wanted = loading_.seeds_in(needle) == 0 ? layout_.min_seeds_per_needle : 1;
  for (int tries = 4 * wanted; tries > 0 && std::ssize(move.added()) < wanted; --tries) {
    add_if_free(move, places[random_.below(static_cast<int>(places.size()))]);
  }
  return true;
}

bool MoveGenerator::draw_addition(Move& move) {
  move.clear();
  return add_seeds(move) && add_mirror_images(layout_, move);
}

bool MoveGenerator::draw(Move& move, float allowed) {
  move.clear();
  drawn_shift_ = nullptr;
  allowed_ = allowed;
  return draw_one_side(move) && (!mirrored_ || add_mirror_images(layout_, move));
}

bool MoveGenerator::draw_one_side(Move& move) {
  if (seeds_.empty()) return add_seeds(move);
  // Moves of single seeds can mix types in a strand.
  if (layout_.strands && random_.below(100) < 97) return strand_moves_.draw(move, any_seed());
  if (needles_matter_ && random_.below(100) < 30) return draw_needle_move(move);
  const int kind = random_.below(100);
  if (kind < 2) return add_seeds(move);
  if (kind < 3) return move.remove(any_seed());
  if (kind < 5) return move.remove(any_seed()) && add_if_free(move, any_column());
  if (kind < 7) return split(move);
  if (kind < 9) return merge(move);
  if (kind < 17) return shift_two(move);
  return shift_one(move);
}

}  // namespace seedplan
