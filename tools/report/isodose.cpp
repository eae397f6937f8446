#include "tools/report/isodose.hpp"

#include <array>
#include <map>
#include <utility>

namespace seedplan::report {
namespace {

/// A side of a cell that the outline crosses: its node inside the region, then its node outside.
using Crossing = std::pair<int, int>;

Vec2 place_of(const PlaneGrid& grid, Crossing crossing, double level) {
  const auto [inside, outside] = crossing;
  const double high = grid.values[inside];
  const double low = grid.values[outside];
  // Linear in 1 / dose, which follows a seed's steep fall far better than the dose itself does.
  const double share = low < level && low > 0 ? (1 / level - 1 / high) / (1 / low - 1 / high) : 1;
  const auto blend = [&](int from, int to) { return grid.step_mm * (from + share * (to - from)); };
  return {grid.origin_mm.x + blend(inside % grid.columns, outside % grid.columns),
          grid.origin_mm.y + blend(inside / grid.columns, outside / grid.columns)};
}

}  // namespace

std::vector<Polygon> outlines_at(const PlaneGrid& grid, double level) {
  std::vector<bool> inside(grid.values.size());
  for (int row = 1; row + 1 < grid.rows; ++row) {
    for (int node = row * grid.columns + 1; node + 1 < (row + 1) * grid.columns; ++node) {
      inside[node] = grid.values[node] >= level;
    }
  }
  // Going round each cell, the outline runs from where the region is entered to where it is next left.
  std::map<Crossing, Crossing> next;
  for (int row = 0; row + 1 < grid.rows; ++row) {
    for (int node = row * grid.columns; node + 1 < (row + 1) * grid.columns; ++node) {
      const std::array corners{node, node + 1, node + grid.columns + 1, node + grid.columns};
      for (int from = 0; from < 4; ++from) {
        if (inside[corners[from]] || !inside[corners[(from + 1) % 4]]) continue;
        int last = from + 1;
        while (inside[corners[(last + 1) % 4]]) ++last;
        next[{corners[(from + 1) % 4], corners[from]}] = {corners[last % 4], corners[(last + 1) % 4]};
      }
    }
  }
  std::vector<Polygon> outlines;
  while (!next.empty()) {
    Polygon& outline = outlines.emplace_back();
    for (auto link = next.begin(); link != next.end();) {
      outline.push_back(place_of(grid, link->first, level));
      const Crossing following = link->second;
      next.erase(link);
      link = next.find(following);
    }
  }
  return outlines;
}

}  // namespace seedplan::report
