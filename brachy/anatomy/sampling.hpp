#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"

namespace seedplan {

/// Points that fill a structure, each with the volume that it stands for.
struct VolumeSample {
  std::vector<Vec3> points_mm;
  std::vector<double> volume_cc;  ///< Equal; they add up to the structure's volume.
};

/// Fills the slabs evenly with points about `spacing_mm` apart. The points form no regular grid, so they cannot
/// keep step with a template. Each `variant` gives another, unrelated sample; evaluation uses 0.
VolumeSample sample_volume(const Structure& structure, double spacing_mm, std::uint64_t variant = 0);

/// Points that fill the unit cube evenly without forming a grid (Roberts' R3 sequence).
Vec3 even_point(std::size_t index);

/// The spacing at which sample_volume gives about `count` points. The structure must have a volume.
double spacing_for_count(const Structure& structure, double count);

/// The points of the square grid through `origin` that lie inside the slice, row by row.
std::vector<Vec2> grid_inside(const Slice& slice, double spacing_mm, Vec2 origin = {});

/// Points at equal steps of about `spacing_mm` along each outline, at least three on each.
std::vector<Vec2> points_on_outline(const Slice& slice, double spacing_mm);

}  // namespace seedplan
