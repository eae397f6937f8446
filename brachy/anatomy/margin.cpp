#include "brachy/anatomy/margin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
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

struct Clearing {
  double distance = 0;  ///< To the slice's outline; negative inside.
  double margin = 0;    ///< In that direction.
};

std::vector<Clearing> clearings_of(const Slice& slice, const Raster& raster, Margin margin) {
  const double reach = std::max(margin.all_round_mm, margin.posterior_mm);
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
    const double backwards = gap > 0 ? (place.y - nearest.y) / signed_gap * std::numbers::sqrt2 : 0;
    clearings.push_back(
        {signed_gap, std::lerp(margin.all_round_mm, margin.posterior_mm, std::clamp(backwards, 0., 1.))});
  }
  return clearings;
}

/// The outlines of the nodes with a negative level, by marching squares. The nodes on the border must be positive.
std::vector<Polygon> outlines_of(const std::vector<double>& level, const Raster& raster) {
  using Link = std::pair<int, int>;  // A node inside, and its neighbour outside.
  std::map<Link, Link> next;
  for (int node = 0; node + raster.columns < raster.nodes(); ++node) {
    if ((node + 1) % raster.columns == 0) continue;
    const std::array<int, 4> corners{node, node + 1, node + 1 + raster.columns, node + raster.columns};
    const auto corner = [&](int i) { return corners.at(i % 4); };
    for (int leave = 0; leave < 4; ++leave) {
      if (level[corner(leave)] >= 0 || level[corner(leave + 1)] < 0) continue;
      int enter = leave + 1;
      while (level[corner(enter + 1)] >= 0) ++enter;
      next[{corner(leave), corner(leave + 1)}] = {corner(enter + 1), corner(enter)};
    }
  }
  std::vector<Polygon> polygons;
  while (!next.empty()) {
    Polygon& polygon = polygons.emplace_back();
    for (auto entry = next.begin(); entry != next.end();) {
      const auto [inside, outside] = entry->first;
      const double share = level[inside] / (level[inside] - level[outside]);
      const Vec2 from = raster.place(inside);
      const Vec2 to = raster.place(outside);
      polygon.push_back({std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)});
      const Link following = entry->second;
      next.erase(entry);
      entry = next.find(following);
    }
  }
  return polygons;
}

/// The structure's slabs, and new ones that reach `reach` beyond each end of each of its parts.
std::vector<Slice> extended_slabs(const Structure& structure, double reach) {
  constexpr double kThickestMm = 1.5;
  std::vector<Slice> slabs;
  const auto fill = [&](double low, double high) {
    const double count = std::ceil((high - low) / kThickestMm);
    const auto at = [&](double part) { return std::lerp(low, high, part / count); };
    for (int i = 0; i < count; ++i) slabs.push_back({at(i + 0.5), at(i), at(i + 1), {}});
  };
  for (const Slice& slice : structure.slices) {
    if (!slabs.empty()) fill(slabs.back().z_high_mm, std::min(slabs.back().z_high_mm + reach, slice.z_low_mm));
    const double start = slice.z_low_mm - reach;
    fill(slabs.empty() ? start : std::max(start, slabs.back().z_high_mm), slice.z_low_mm);
    slabs.push_back({slice.z_mm, slice.z_low_mm, slice.z_high_mm, {}});
  }
  fill(slabs.back().z_high_mm, slabs.back().z_high_mm + reach);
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

Structure with_margin(const Structure& structure, Margin margin, const std::optional<Structure>& rectum) {
  const double reach = std::max(margin.all_round_mm, margin.posterior_mm);
  if (reach <= 0 || structure.slices.empty()) return structure;
  check_effort(structure);
  const Raster raster = raster_around(structure, reach);
  std::vector<std::vector<Clearing>> clearings;
  for (const Slice& slice : structure.slices) clearings.push_back(clearings_of(slice, raster, margin));

  Structure grown{structure.number, fmt::format("{} + {:g} mm", structure.name, reach),
                  extended_slabs(structure, margin.all_round_mm)};
  for (Slice& slab : grown.slices) {
    std::vector<double> level(raster.nodes(), reach + raster.step);
    std::vector<double> own_level = level;
    for (std::size_t s = 0; s < structure.slices.size(); ++s) {
      const Slice& source = structure.slices[s];
      const double dz = std::max({source.z_low_mm - slab.z_mm, slab.z_mm - source.z_high_mm, 0.0});
      if (dz > 0 && dz >= margin.all_round_mm) continue;
      const double share = dz > 0 ? std::sqrt(1 - std::pow(dz / margin.all_round_mm, 2)) : 1;
      for (int node = 0; node < raster.nodes(); ++node) {
        const Clearing& clearing = clearings[s][node];
        level[node] = std::min(level[node], clearing.distance - share * clearing.margin);
        if (dz == 0) own_level[node] = clearing.distance;
      }
    }
    const Slice* spared = rectum && margin.posterior_mm < margin.all_round_mm ? slice_at(*rectum, slab.z_mm) : nullptr;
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
