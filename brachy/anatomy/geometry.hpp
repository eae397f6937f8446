#pragma once

#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"

namespace seedplan {

struct Box {
  Vec3 low;
  Vec3 high;
};

inline Vec3 cross(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }

/// Positive where the vertices run from +x towards +y.
double signed_area_mm2(const Polygon& polygon);
/// Holes are taken off and islands are added.
double area_mm2(const Slice& slice);
/// Each slice's area times its slab's thickness.
double volume_cc(const Structure& structure);

/// The box around the outlines and the slab. All zero where there is no vertex.
Box bounding_box(const Slice& slice);
Box bounding_box(const Structure& structure);

/// The slice whose slab holds z, or null.
const Slice* slice_at(const Structure& structure, double z_mm);

bool contains(const Polygon& polygon, Vec2 point);
bool contains(const Slice& slice, Vec2 point);
bool contains(const Structure& structure, Vec3 point);

/// The x of every crossing of the outlines with a line of constant y, rising. Each pair bounds a stretch inside.
std::vector<double> crossings(const Slice& slice, double y_mm);

/// The centre of the slice's area, which must not be zero.
Vec2 centroid(const Slice& slice);
/// The point of the outlines that is nearest to `point`. The slice must have an outline.
Vec2 nearest_on_outline(const Slice& slice, Vec2 point);
/// The distance to the structure's slabs: zero inside, and infinite for a structure without slices.
double distance_to(const Structure& structure, Vec3 point);
/// Whether that distance is at most `reach_mm`; faster than measuring it.
bool is_within(const Structure& structure, Vec3 point, double reach_mm);

}  // namespace seedplan
