#pragma once

#include <functional>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"

namespace seedplan {

/// The closed outlines of a region on a grid whose nodes are numbered row by row. No node on the border may be inside.
/// Nodes inside that touch diagonally are joined. `crossing` places the outline between two neighbouring nodes.
std::vector<Polygon> marching_squares(int columns, int rows, const std::function<bool(int node)>& is_inside,
                                      const std::function<Vec2(int inside, int outside)>& crossing);

}  // namespace seedplan
