#include "brachy/case/blocking.hpp"

#include <algorithm>
#include <cmath>

#include "brachy/anatomy/geometry.hpp"

namespace seedplan {
namespace {

constexpr double kTypedToleranceMm = 0.25;

template <typename Test>
int block_where(Case& input, Test test) {
  std::vector<int>& blocked = input.rules.blocked_positions;
  int count = 0;
  for (int position = 0; position < std::ssize(input.positions_mm); ++position) {
    if (!test(input.positions_mm[position])) continue;
    blocked.push_back(position);
    ++count;
  }
  std::ranges::sort(blocked);
  blocked.erase(std::unique(blocked.begin(), blocked.end()), blocked.end());
  return count;
}

}  // namespace

bool is_reached_through(const Structure& organ, Vec3 position) {
  return std::ranges::any_of(organ.slices, [&](const Slice& slice) {
    return slice.z_low_mm <= position.z && contains(slice, {position.x, position.y});
  });
}

int block_hole(Case& input, Vec2 hole_mm) {
  return block_where(input,
                     [&](Vec3 xyz) { return std::hypot(xyz.x - hole_mm.x, xyz.y - hole_mm.y) <= kTypedToleranceMm; });
}

int block_column(Case& input, double x_mm) {
  return block_where(input, [&](Vec3 xyz) { return std::abs(xyz.x - x_mm) <= kTypedToleranceMm; });
}

int block_behind(Case& input, const Structure& obstacle) {
  return block_where(input, [&](Vec3 xyz) { return is_reached_through(obstacle, xyz); });
}

bool keep_seeds_from(Case& input, PointKind organ, double clearance_mm) {
  const std::optional<Structure>& contours = organ == PointKind::urethra ? input.anatomy.urethra : input.anatomy.rectum;
  if (contours) {
    block_where(input, [&](Vec3 xyz) { return distance_to(*contours, xyz) < clearance_mm; });
    return true;
  }
  bool has_points = false;
  for (const PointGroup& group : input.point_groups) {
    if (group.kind != organ) continue;
    has_points = true;
    block_where(input, [&](Vec3 xyz) {
      return std::ranges::any_of(group.points_mm, [&](Vec3 point) { return distance(point, xyz) < clearance_mm; });
    });
  }
  return has_points;
}

bool keep_clear_of(Case& input, PointKind organ, double clearance_mm) {
  const std::optional<Structure>& contours = organ == PointKind::urethra ? input.anatomy.urethra : input.anatomy.rectum;
  if (contours) block_behind(input, *contours);
  return keep_seeds_from(input, organ, clearance_mm);
}

void block_around_implanted(Case& input) {
  // A seed is 4.5 mm long, and its needle is 1.3 mm wide.
  constexpr double kSeedLengthMm = 4.5;
  constexpr double kNeedleWidthMm = 1.3;
  block_where(input, [&](Vec3 xyz) {
    return std::ranges::any_of(input.implanted, [&](const PlacedSeed& seed) {
      const Vec3 offset = xyz - seed.xyz_mm;
      return std::abs(offset.z) < kSeedLengthMm && std::hypot(offset.x, offset.y) < kNeedleWidthMm;
    });
  });
}

}  // namespace seedplan
