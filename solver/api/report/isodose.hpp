#pragma once

#include <vector>

#include "brachy/anatomy/anatomy.hpp"

namespace seedplan::report {

/// Values on a square grid, row by row.
struct PlaneGrid {
  Vec2 origin_mm;
  double step_mm = 1;
  int columns = 0;
  int rows = 0;
  std::vector<double> values;
};

/// The closed outlines of the region with at least `level`, by marching squares. The grid's border counts as outside.
std::vector<Polygon> outlines_at(const PlaneGrid& grid, double level);

}  // namespace seedplan::report
