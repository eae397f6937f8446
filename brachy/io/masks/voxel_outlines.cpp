#include "brachy/io/masks/voxel_outlines.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/marching_squares.hpp"
#include "brachy/base/limits.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostVoxelEdgesInPlane = 20'000;

Vec3 rounded_to(Vec3 mm, double parts) {
  return {std::round(mm.x * parts) / parts, std::round(mm.y * parts) / parts, std::round(mm.z * parts) / parts};
}

/// A box of voxels with an empty border in each plane, stored so that its axes point left, posterior and superior as
/// nearly as they can.
class UprightVoxels {
 public:
  UprightVoxels(const VoxelGrid& stored, std::span<const VoxelRun> runs) : box_(box_of(runs)) {
    choose_axes(stored);
    VoxelIndex corner{};
    for (int axis = 0; axis < 3; ++axis) {
      const int from = source_[axis];
      corner[from] = is_flipped_[axis] ? box_.high[from] : box_.low[from];
      grid_.size[axis] = box_.high[from] - box_.low[from] + (axis < 2 ? 3 : 1);
      // Headers have single precision, whose last digits differ between two ways of storing one image.
      grid_.steps_mm[axis] = rounded_to((is_flipped_[axis] ? -1 : 1) * stored.steps_mm[from], 1e5);
    }
    grid_.origin_mm = rounded_to(stored.at(corner), 1e2) - grid_.steps_mm[0] - grid_.steps_mm[1];
    inside_.resize(plane_size() * grid_.size[2]);
    for (const VoxelRun& run : runs) {
      for (VoxelIndex index = run.first; index[0] < run.first[0] + run.length; ++index[0])
        inside_[place_of(index)] = true;
    }
  }

  const VoxelGrid& grid() const { return grid_; }

  /// In voxels, through the middle of the voxels' edges.
  std::vector<Polygon> outlines(int plane) const {
    const int columns = grid_.size[0];
    const auto is_inside = [&, first = plane_size() * plane](std::size_t node) -> bool {
      return inside_[first + node];
    };
    double edges = 0;
    for (std::size_t node = 0; node < plane_size(); ++node) {
      if (!is_inside(node)) continue;
      for (const std::size_t next : {node - 1, node + 1, node - columns, node + columns})
        edges += is_inside(next) ? 0 : 1;
    }
    limits::check(edges, kMostVoxelEdgesInPlane, "voxel edges around a label in one plane");
    if (edges == 0) return {};
    return marching_squares(columns, grid_.size[1], is_inside, [columns](int a, int b) {
      const int x = a % columns + b % columns;
      const int y = a / columns + b / columns;
      return Vec2{x / 2.0, y / 2.0};
    });
  }

 private:
  void choose_axes(const VoxelGrid& stored) {
    const auto unit = [](Vec3 direction) { return 1 / length(direction) * direction; };
    const auto& steps = stored.steps_mm;
    const auto normal = [&](int axis) { return unit(cross(steps[(axis + 1) % 3], steps[(axis + 2) % 3])); };
    const int across = std::max({0, 1, 2}, [&](int a, int b) { return std::abs(normal(a).z) < std::abs(normal(b).z); });
    source_ = {(across + 1) % 3, (across + 2) % 3, across};
    if (std::abs(unit(steps[source_[1]]).x) > std::abs(unit(steps[source_[0]]).x)) std::swap(source_[0], source_[1]);
    is_flipped_ = {steps[source_[0]].x < 0, steps[source_[1]].y < 0,
                   dot(steps[across], normal(across)) * normal(across).z < 0};
  }

  std::size_t plane_size() const { return static_cast<std::size_t>(grid_.size[0]) * grid_.size[1]; }

  std::size_t place_of(VoxelIndex stored) const {
    const auto along = [&](int axis) -> std::size_t {
      const int from = source_[axis];
      return is_flipped_[axis] ? box_.high[from] - stored[from] : stored[from] - box_.low[from];
    };
    return along(2) * plane_size() + (along(1) + 1) * grid_.size[0] + along(0) + 1;
  }

  VoxelBox box_;
  std::array<int, 3> source_{};  ///< The stored axis behind each of ours.
  std::array<bool, 3> is_flipped_{};
  VoxelGrid grid_;
  std::vector<bool> inside_;
};

/// Douglas and Peucker's method. It takes the staircase out, and with it most of the cost of all later geometry.
Polygon without_steps(const Polygon& outline, double tolerance) {
  const std::size_t count = outline.size();
  const auto vertex = [&](std::size_t i) { return outline[i % count]; };
  std::vector<std::pair<std::size_t, std::size_t>> stretches;
  for (std::size_t quarter = 4; quarter > 0; --quarter)
    stretches.emplace_back((quarter - 1) * count / 4, quarter * count / 4);
  Polygon kept;
  while (!stretches.empty()) {
    const auto [first, last] = stretches.back();
    stretches.pop_back();
    const Vec2 from = vertex(first);
    const Vec2 chord{vertex(last).x - from.x, vertex(last).y - from.y};
    std::size_t furthest = first;
    double most = tolerance * tolerance;
    for (std::size_t i = first + 1; i < last; ++i) {
      const Vec2 to{vertex(i).x - from.x, vertex(i).y - from.y};
      const double share =
          std::clamp((to.x * chord.x + to.y * chord.y) / (chord.x * chord.x + chord.y * chord.y), 0.0, 1.0);
      const Vec2 off{to.x - share * chord.x, to.y - share * chord.y};
      if (off.x * off.x + off.y * off.y <= most) continue;
      most = off.x * off.x + off.y * off.y;
      furthest = i;
    }
    if (furthest == first) {
      kept.push_back(from);
    } else {
      stretches.insert(stretches.end(), {{furthest, last}, {first, furthest}});
    }
  }
  return kept;
}

Polygon smoothed_outline(const Polygon& traced, double tolerance) {
  // Cutting corners loses an eighth of a voxel at each, and an outline has four more outer corners than inner ones.
  const double voxels = std::abs(signed_area_mm2(traced)) + 0.5;
  Polygon outline = without_steps(traced, tolerance);
  if (std::abs(signed_area_mm2(outline)) < 0.9 * voxels) outline = traced;
  const double scale = std::sqrt(voxels / std::abs(signed_area_mm2(outline)));
  const Vec2 middle = centroid({.polygons = {outline}});
  for (Vec2& vertex : outline) vertex = {std::lerp(middle.x, vertex.x, scale), std::lerp(middle.y, vertex.y, scale)};
  return outline;
}

}  // namespace

double VoxelBox::count() const {
  return (high[0] - low[0] + 1.0) * (high[1] - low[1] + 1.0) * (high[2] - low[2] + 1.0);
}

VoxelBox box_of(std::span<const VoxelRun> runs) {
  VoxelBox box{runs.front().first, runs.front().first};
  for (const VoxelRun& run : runs) {
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = std::min(box.low[axis], run.first[axis]);
      box.high[axis] = std::max(box.high[axis], run.first[axis] + (axis == 0 ? run.length - 1 : 0));
    }
  }
  return box;
}

Roi roi_of_voxels(const VoxelGrid& grid, std::span<const VoxelRun> runs) {
  constexpr double kSmoothingMm = 0.2;
  constexpr double kSmoothingVoxels = 0.6;
  constexpr std::size_t kMostOutlines = 20'000;
  const UprightVoxels voxels(grid, runs);
  const auto& [right, back, up] = voxels.grid().steps_mm;
  const double tolerance = std::min(kSmoothingVoxels, kSmoothingMm / std::max(length(right), length(back)));
  Roi roi{.slab_thickness_mm = std::abs(dot(up, cross(right, back))) / length(cross(right, back)),
          .is_of_voxels = true};
  double vertices = 0;
  for (int plane = 0; plane < voxels.grid().size[2]; ++plane) {
    const Vec3 origin = voxels.grid().at({0, 0, plane});
    for (const Polygon& traced : voxels.outlines(plane)) {
      std::vector<Vec3>& outline = roi.outlines.emplace_back();
      for (const Vec2 at : smoothed_outline(traced, tolerance)) outline.push_back(origin + at.x * right + at.y * back);
      vertices += static_cast<double>(outline.size());
    }
    limits::check(static_cast<double>(roi.outlines.size()), kMostOutlines, "outlines of one label");
    limits::check(vertices, limits::kContourVertices, "contour vertices");
  }
  return roi;
}

}  // namespace seedplan
