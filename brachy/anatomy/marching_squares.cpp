#include "brachy/anatomy/marching_squares.hpp"

#include <array>
#include <map>
#include <utility>

namespace seedplan {

std::vector<Polygon> marching_squares(int columns, int rows, const std::function<bool(int node)>& is_inside,
                                      const std::function<Vec2(int inside, int outside)>& crossing) {
  std::vector<char> inside;
  for (int node = 0; node < columns * rows; ++node) inside.push_back(is_inside(node) ? 1 : 0);

  // Going round each cell, the outline runs from where the region is left to where it is next entered.
  using Link = std::pair<int, int>;  // A node inside, and its neighbour outside.
  std::map<Link, Link> next;
  for (int node = 0; node + columns < columns * rows; ++node) {
    if ((node + 1) % columns == 0) continue;
    const std::array corners{node, node + 1, node + 1 + columns, node + columns};
    const auto corner = [&](int i) { return corners.at(i % 4); };
    for (int leave = 0; leave < 4; ++leave) {
      if (inside[corner(leave)] == 0 || inside[corner(leave + 1)] != 0) continue;
      int enter = leave + 1;
      while (inside[corner(enter + 1)] == 0) ++enter;
      next[{corner(leave), corner(leave + 1)}] = {corner(enter + 1), corner(enter)};
    }
  }

  std::vector<Polygon> outlines;
  while (!next.empty()) {
    Polygon& outline = outlines.emplace_back();
    for (auto entry = next.begin(); entry != next.end();) {
      outline.push_back(crossing(entry->first.first, entry->first.second));
      const Link following = entry->second;
      next.erase(entry);
      entry = next.find(following);
    }
  }
  return outlines;
}

}  // namespace seedplan
