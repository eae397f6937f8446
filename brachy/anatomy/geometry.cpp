#include "brachy/anatomy/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace seedplan {
namespace {

constexpr double kNoDistanceYet = std::numeric_limits<double>::infinity();

struct Edge {
  Vec2 from;
  Vec2 to;

  bool spans(double y) const { return (from.y > y) != (to.y > y); }
  double x_at(double y) const { return from.x + (y - from.y) * (to.x - from.x) / (to.y - from.y); }
};

template <typename Visit>
void for_each_edge(const Polygon& polygon, Visit visit) {
  if (polygon.empty()) return;
  Vec2 previous = polygon.back();
  for (const Vec2 vertex : polygon) {
    visit(Edge{previous, vertex});
    previous = vertex;
  }
}

struct Moments {
  double area = 0;
  Vec2 first;
};

// Between the heights of two vertices the inside is a row of trapezoids, whatever the nesting or the winding. The
// extra cuts keep the error small in the one strip where two edges cross.
Moments moments_of(const Slice& slice) {
  constexpr int kExtraCuts = 128;
  const Box box = bounding_box(slice);
  std::vector<double> cuts;
  std::vector<Edge> edges;
  for (const Polygon& polygon : slice.polygons) {
    for_each_edge(polygon, [&](Edge edge) {
      cuts.push_back(edge.to.y);
      edges.push_back(edge.from.y < edge.to.y ? edge : Edge{edge.to, edge.from});
    });
  }
  for (int cut = 1; cut < kExtraCuts; ++cut) cuts.push_back(std::lerp(box.low.y, box.high.y, 1.0 * cut / kExtraCuts));
  std::ranges::sort(cuts);
  std::ranges::sort(edges, {}, [](const Edge& edge) { return edge.from.y; });

  Moments moments;
  std::vector<Edge> active;
  std::vector<double> xs;
  auto next = edges.begin();
  for (std::size_t cut = 1; cut < cuts.size(); ++cut) {
    const double height = cuts[cut] - cuts[cut - 1];
    if (height == 0) continue;
    const double y = cuts[cut - 1] + height / 2;
    for (; next != edges.end() && next->from.y <= y; ++next) active.push_back(*next);
    std::erase_if(active, [&](const Edge& edge) { return !edge.spans(y); });
    xs.clear();
    for (const Edge& edge : active) xs.push_back(edge.x_at(y));
    std::ranges::sort(xs);
    for (std::size_t i = 1; i < xs.size(); i += 2) {
      const double area = (xs[i] - xs[i - 1]) * height;
      moments.area += area;
      moments.first.x += area * (xs[i] + xs[i - 1]) / 2;
      moments.first.y += area * y;
    }
  }
  return moments;
}

Box joined(const Box& a, const Box& b) {
  return {{std::min(a.low.x, b.low.x), std::min(a.low.y, b.low.y), std::min(a.low.z, b.low.z)},
          {std::max(a.high.x, b.high.x), std::max(a.high.y, b.high.y), std::max(a.high.z, b.high.z)}};
}

double squared_distance(Vec2 a, Vec2 b) { return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y); }

}  // namespace

double signed_area_mm2(const Polygon& polygon) {
  double twice = 0;
  for_each_edge(polygon, [&](Edge edge) { twice += (edge.from.x + edge.to.x) * (edge.to.y - edge.from.y); });
  return twice / 2;
}

double area_mm2(const Slice& slice) { return moments_of(slice).area; }

double volume_cc(const Structure& structure) {
  double mm3 = 0;
  for (const Slice& slice : structure.slices) mm3 += area_mm2(slice) * (slice.z_high_mm - slice.z_low_mm);
  return mm3 / 1000;
}

Box bounding_box(const Slice& slice) {
  std::optional<Box> box;
  for (const Polygon& polygon : slice.polygons) {
    for (const Vec2 vertex : polygon) {
      const Box line{{vertex.x, vertex.y, slice.z_low_mm}, {vertex.x, vertex.y, slice.z_high_mm}};
      box = joined(box.value_or(line), line);
    }
  }
  return box.value_or(Box{});
}

Box bounding_box(const Structure& structure) {
  std::optional<Box> box;
  for (const Slice& slice : structure.slices) {
    if (slice.polygons.empty()) continue;
    const Box slab = bounding_box(slice);
    box = joined(box.value_or(slab), slab);
  }
  return box.value_or(Box{});
}

const Slice* slice_at(const Structure& structure, double z_mm) {
  const auto found = std::ranges::lower_bound(structure.slices, z_mm, {}, &Slice::z_high_mm);
  return found != structure.slices.end() && found->z_low_mm <= z_mm ? &*found : nullptr;
}

bool contains(const Polygon& polygon, Vec2 point) {
  bool inside = false;
  for_each_edge(polygon, [&](Edge edge) { inside ^= edge.spans(point.y) && edge.x_at(point.y) > point.x; });
  return inside;
}

bool contains(const Slice& slice, Vec2 point) {
  bool inside = false;
  for (const Polygon& polygon : slice.polygons) inside ^= contains(polygon, point);
  return inside;
}

bool contains(const Structure& structure, Vec3 point) {
  const Slice* slice = slice_at(structure, point.z);
  return slice != nullptr && contains(*slice, {point.x, point.y});
}

std::vector<double> crossings(const Slice& slice, double y_mm) {
  std::vector<double> xs;
  for (const Polygon& polygon : slice.polygons) {
    for_each_edge(polygon, [&](Edge edge) {
      if (edge.spans(y_mm)) xs.push_back(edge.x_at(y_mm));
    });
  }
  std::ranges::sort(xs);
  return xs;
}

Vec2 centroid(const Slice& slice) {
  const Moments moments = moments_of(slice);
  return {moments.first.x / moments.area, moments.first.y / moments.area};
}

Vec2 nearest_on_outline(const Slice& slice, Vec2 point) {
  Vec2 nearest = point;
  double least = kNoDistanceYet;
  for (const Polygon& polygon : slice.polygons) {
    for_each_edge(polygon, [&](Edge edge) {
      const Vec2 along{edge.to.x - edge.from.x, edge.to.y - edge.from.y};
      const double squared_length = squared_distance(edge.from, edge.to);
      const double reach = (point.x - edge.from.x) * along.x + (point.y - edge.from.y) * along.y;
      const double share = squared_length > 0 ? std::clamp(reach / squared_length, 0.0, 1.0) : 0;
      const Vec2 foot{edge.from.x + share * along.x, edge.from.y + share * along.y};
      if (const double squared = squared_distance(foot, point); squared < least) {
        least = squared;
        nearest = foot;
      }
    });
  }
  return nearest;
}

double distance_to(const Structure& structure, Vec3 point) {
  const Vec2 flat{point.x, point.y};
  double least = kNoDistanceYet;
  // Returns whether a slab still further along z could be nearer.
  const auto measure = [&](const Slice& slice) {
    const double dz = std::max({slice.z_low_mm - point.z, point.z - slice.z_high_mm, 0.0});
    if (dz * dz >= least) return false;
    if (slice.polygons.empty()) return true;
    const double in_plane = contains(slice, flat) ? 0 : squared_distance(nearest_on_outline(slice, flat), flat);
    least = std::min(least, dz * dz + in_plane);
    return true;
  };
  const auto middle = std::ranges::lower_bound(structure.slices, point.z, {}, &Slice::z_high_mm);
  for (auto up = middle; up != structure.slices.end() && measure(*up);) ++up;
  for (auto down = middle; down != structure.slices.begin() && measure(*(down - 1));) --down;
  return std::sqrt(least);
}

bool is_within(const Structure& structure, Vec3 point, double reach_mm) {
  if (contains(structure, point)) return true;
  const Vec2 flat{point.x, point.y};
  for (auto slice = std::ranges::lower_bound(structure.slices, point.z - reach_mm, {}, &Slice::z_high_mm);
       slice != structure.slices.end() && slice->z_low_mm <= point.z + reach_mm; ++slice) {
    if (slice->polygons.empty()) continue;
    const double dz = std::max({slice->z_low_mm - point.z, point.z - slice->z_high_mm, 0.0});
    if (dz > 0 && contains(*slice, flat)) return true;
    if (dz * dz + squared_distance(nearest_on_outline(*slice, flat), flat) <= reach_mm * reach_mm) return true;
  }
  return false;
}

}  // namespace seedplan
