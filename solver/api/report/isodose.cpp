#include "solver/api/report/isodose.hpp"

#include "brachy/anatomy/marching_squares.hpp"

namespace seedplan::report {
namespace {

Vec2 place_of(const PlaneGrid& grid, int inside, int outside, double level) {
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
  const auto is_inside = [&](int node) {
    const int row = node / grid.columns;
    const int column = node % grid.columns;
    return row > 0 && row + 1 < grid.rows && column > 0 && column + 1 < grid.columns && grid.values[node] >= level;
  };
  return marching_squares(grid.columns, grid.rows, is_inside,
                          [&](int inside, int outside) { return place_of(grid, inside, outside, level); });
}

}  // namespace seedplan::report
