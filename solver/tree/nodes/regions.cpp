#include "solver/tree/nodes/regions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace seedplan {
namespace {

// Each column's row number along an axis of the grid.
std::vector<int> grid_ranks(const Layout& layout, double Vec3::*axis) {
  const auto key = [&](const Candidate& candidate) { return std::llround(candidate.xyz_mm.*axis * 100); };
  std::map<long long, int> rank_of;
  for (const Candidate& candidate : layout.candidates) rank_of[key(candidate)] = 0;
  int next = 0;
  for (auto& entry : rank_of) entry.second = next++;
  std::vector<int> ranks;
  for (const Candidate& candidate : layout.candidates) ranks.push_back(rank_of[key(candidate)]);
  return ranks;
}

std::vector<std::vector<int>> blocks_of(const Layout& layout, std::array<int, 3> size) {
  const std::array ranks{grid_ranks(layout, &Vec3::x), grid_ranks(layout, &Vec3::y), grid_ranks(layout, &Vec3::z)};
  std::map<std::array<int, 3>, std::vector<int>> by_cell;
  for (int column = 0; column < layout.columns(); ++column) {
    by_cell[{ranks[0][column] / size[0], ranks[1][column] / size[1], ranks[2][column] / size[2]}].push_back(column);
  }
  std::vector<std::vector<int>> blocks;
  for (auto& entry : by_cell) blocks.push_back(std::move(entry.second));
  return blocks;
}

}  // namespace

Regions::Regions(const Layout& layout, std::span<const int> mirror_partner) : all_columns(layout.columns()) {
  std::iota(all_columns.begin(), all_columns.end(), 0);
  const auto add = [&](std::vector<std::vector<int>> found) {
    std::erase_if(found, [](const std::vector<int>& columns) { return columns.size() < 2; });
    sets.insert(sets.end(), found.begin(), found.end());
    return found.size();
  };
  std::vector<std::vector<int>> pairs;
  for (int column = 0; column < layout.columns(); ++column) {
    if (mirror_partner[column] > column) pairs.push_back({column, mirror_partner[column]});
  }
  const std::size_t needle_count = add(layout.needles);
  std::size_t block_count = add(blocks_of(layout, {2, 2, 1}));
  block_count += add(blocks_of(layout, {2, 2, 2}));
  const std::size_t pair_count = add(std::move(pairs));
  description = fmt::format("{} needles, {} blocks and {} mirror pairs", needle_count, block_count, pair_count);
}

}  // namespace seedplan
