#include "brachy/anatomy/margin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/marching_squares.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

/// The nodes at which distances are measured, row by row. Outlines pass between them by linear interpolation.
struct Raster {
  Vec2 corner;
  double step = 1;
  int columns = 0;
  int rows = 0;

  int nodes() const { return columns * rows; }
  Vec2 place(int node) const {
    const int row = node / columns;
    return {corner.x + (node % columns) * step, corner.y + row * step};
  }
};

Raster raster_around(const Structure& structure, double reach) {
  constexpr double kMostNodesAcross = 80;
  const Box box = bounding_box(structure);
  const Vec2 size{box.high.x - box.low.x + 2 * reach, box.high.y - box.low.y + 2 * reach};
  const double step = std::max(std::max(size.x, size.y) / kMostNodesAcross, 1.0);
  const auto count = [&](double mm) { return static_cast<int>(std::ceil(mm / step)) + 3; };
  const auto first = [&](double low, double high, double mm) { return (low + high - (count(mm) - 1) * step) / 2; };
  return {
      {first(box.low.x, box.high.x, size.x), first(box.low.y, box.high.y, size.y)}, step, count(size.x), count(size.y)};
}

/// The margin toward a unit direction in the plane.
double margin_toward(const Margin& margin, Vec2 direction) {
  const double side = (direction.x > 0 ? margin.left_mm : margin.right_mm).value_or(margin.all_round_mm);
  if (direction.y > 0) return std::lerp(side, margin.posterior_mm, std::min(direction.y * std::numbers::sqrt2, 1.0));
  const double front = margin.anterior_mm.value_or(margin.all_round_mm);
  return side == front ? side : std::hypot(side * direction.x, front * direction.y);
}

struct Clearing {
  double distance = 0;  ///< To the slice's outline; negative inside.
  double margin = 0;    ///< In that direction.
};

std::vector<Clearing> clearings_of(const Slice& slice, const Raster& raster, const Margin& margin) {
  const double reach = margin.widest_mm();
  std::vector<Clearing> clearings;
  for (int node = 0; node < raster.nodes(); ++node) {
    // A distance changes by at most a step from node to node. Far from any new outline that bound is enough.
    const double before = node % raster.columns > 0 ? clearings.back().distance : 0;
    if (before < -2.5 * raster.step || before > reach + 2.5 * raster.step) {
      clearings.push_back({before - std::copysign(raster.step, before), 0});
      continue;
    }
    // A node exactly on the outline, as round coordinates make likely, would have no direction from it.
    const Vec2 place{raster.place(node).x + 1.1e-5, raster.place(node).y + 1.7e-5};
    const Vec2 nearest = nearest_on_outline(slice, place);
    const double gap = std::hypot(place.x - nearest.x, place.y - nearest.y);
    const double signed_gap = contains(slice, place) ? -gap : gap;
    const Vec2 outwards{(place.x - nearest.x) / signed_gap, (place.y - nearest.y) / signed_gap};
    clearings.push_back({signed_gap, margin_toward(margin, gap > 0 ? outwards : Vec2{1, 0})});
  }
  return clearings;
}

/// The outlines of the nodes with a negative level, by marching squares. The nodes on the border must be positive.
std::vector<Polygon> outlines_of(const std::vector<double>& level, const Raster& raster) {
  const auto crossing = [&](int inside, int outside) {
    const double share = level[inside] / (level[inside] - level[outside]);
    const Vec2 from = raster.place(inside);
    const Vec2 to = raster.place(outside);
    return Vec2{std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)};
  };
  return marching_squares(
      raster.columns, raster.rows, [&](int node) { return level[node] < 0; }, crossing);
}

/// The structure's slabs, and new ones that reach beyond each end of each of its parts.
std::vector<Slice> extended_slabs(const Structure& structure, double below, double above) {
  constexpr double kThickestMm = 1.5;
  std::vector<Slice> slabs;
  const auto fill = [&](double low, double high) {
    const double count = std::ceil((high - low) / kThickestMm);
    const auto at = [&](double part) { return std::lerp(low, high, part / count); };
    for (int i = 0; i < count; ++i) slabs.push_back({at(i + 0.5), at(i), at(i + 1), {}});
  };
  for (const Slice& slice : structure.slices) {
    if (!slabs.empty()) fill(slabs.back().z_high_mm, std::min(slabs.back().z_high_mm + above, slice.z_low_mm));
    const double start = slice.z_low_mm - below;
    fill(slabs.empty() ? start : std::max(start, slabs.back().z_high_mm), slice.z_low_mm);
    slabs.push_back({slice.z_mm, slice.z_low_mm, slice.z_high_mm, {}});
  }
  fill(slabs.back().z_high_mm, slabs.back().z_high_mm + above);
  return slabs;
}

void check_effort(const Structure& structure) {
  constexpr std::size_t kMostSlices = 1'000;
  constexpr std::size_t kMostVertices = 100'000;
  std::size_t vertices = 0;
  for (const Slice& slice : structure.slices) {
    for (const Polygon& polygon : slice.polygons) vertices += polygon.size();
  }
  if (structure.slices.size() > kMostSlices || vertices > kMostVertices) {
    throw InputError(
        fmt::format("a margin needs contours of at most {} planes and {} vertices", kMostSlices, kMostVertices));
  }
}

}  // namespace

double Margin::widest_mm() const {
  double widest = posterior_mm;
  for (const std::optional<double>& own : {anterior_mm, left_mm, right_mm, superior_mm, inferior_mm}) {
    widest = std::max(widest, own.value_or(all_round_mm));
  }
  return widest;
}

Structure with_margin(const Structure& drawn, Margin margin, const std::optional<Structure>& rectum) {
  const double reach = margin.widest_mm();
  const double below = margin.inferior_mm.value_or(margin.all_round_mm);
  const double above = margin.superior_mm.value_or(margin.all_round_mm);
  if (reach <= 0 || drawn.slices.empty()) return drawn;
  check_effort(drawn);
  const Structure structure = without_specks(drawn);
  const Raster raster = raster_around(structure, reach);
  std::vector<std::vector<Clearing>> clearings;
  for (const Slice& slice : structure.slices) clearings.push_back(clearings_of(slice, raster, margin));

  Structure grown{structure.number, fmt::format("{} + {:g} mm", structure.name, reach),
                  extended_slabs(structure, below, above)};
  for (Slice& slab : grown.slices) {
    std::vector<double> level(raster.nodes(), reach + raster.step);
    std::vector<double> own_level = level;
    for (std::size_t s = 0; s < structure.slices.size(); ++s) {
      const Slice& source = structure.slices[s];
      const double dz = std::max({source.z_low_mm - slab.z_mm, slab.z_mm - source.z_high_mm, 0.0});
      const double along = slab.z_mm > source.z_mm ? above : below;
      if (dz > 0 && dz >= along) continue;
      const double share = dz > 0 ? std::sqrt(1 - std::pow(dz / along, 2)) : 1;
      for (int node = 0; node < raster.nodes(); ++node) {
        const Clearing& clearing = clearings[s][node];
        level[node] = std::min(level[node], clearing.distance - share * clearing.margin);
        if (dz == 0) own_level[node] = clearing.distance;
      }
    }
    const Slice* spared = rectum && margin.posterior_mm < reach ? slice_at(*rectum, slab.z_mm) : nullptr;
    for (int node = 0; spared != nullptr && node < raster.nodes(); ++node) {
      if (level[node] > raster.step || own_level[node] < -raster.step) continue;
      const Vec2 place = raster.place(node);
      const Vec2 nearest = nearest_on_outline(*spared, place);
      const double depth = std::hypot(place.x - nearest.x, place.y - nearest.y) * (contains(*spared, place) ? 1 : -1);
      level[node] = std::min(own_level[node], std::max(level[node], depth));
    }
    slab.polygons = outlines_of(level, raster);
  }
  std::erase_if(grown.slices, [](const Slice& slice) { return !(area_mm2(slice) > 0); });
  return grown;
}

}  // namespace seedplan
