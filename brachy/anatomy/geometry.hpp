#pragma once

#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"

namespace seedplan {

struct Box {
  Vec3 low;
  Vec3 high;
};

/// Positive where the vertices run from +x towards +y.
double signed_area_mm2(const Polygon& polygon);
/// Holes are taken off and islands are added.
double area_mm2(const Slice& slice);
/// Each slice's area times its slab's thickness.
double volume_cc(const Structure& structure);

/// Slabs meet half way between planes, and an end slab is a whole step thick. A step of more than three times those
/// beside it is a gap between two parts, unless it is no larger than slices commonly are.
/// The slices must be in rising z.
void set_slabs(std::vector<Slice>& slices, double lone_plane_mm);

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

}  // namespace seedplan
