#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/base/vec3.hpp"

namespace seedplan {

struct Vec2 {
  double x = 0;
  double y = 0;
  friend bool operator==(const Vec2&, const Vec2&) = default;
};

/// A closed outline whose first vertex is not repeated.
using Polygon = std::vector<Vec2>;

/// One contoured plane, standing for the slab from z_low_mm to z_high_mm. Its polygons combine by the even-odd
/// rule, so a nested polygon is a hole.
struct Slice {
  double z_mm = 0;
  double z_low_mm = 0;
  double z_high_mm = 0;
  std::vector<Polygon> polygons;
};

/// A region of interest in planning coordinates, with its slices in rising z. It may have none.
struct Structure {
  int number = 0;
  std::string name;
  std::vector<Slice> slices;
};

/// The DICOM identity of a set of contours. Both are empty for contours from elsewhere.
struct ContourOrigin {
  std::string frame_of_reference_uid;
  std::string structure_set_uid;
};

/// The structures that a plan is made for and judged on.
struct Anatomy {
  std::optional<Structure> target;
  std::optional<Structure> urethra;
  std::optional<Structure> rectum;
  std::vector<Structure> others;
  ContourOrigin origin;
};

}  // namespace seedplan
