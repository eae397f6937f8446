#pragma once

#include <cmath>

namespace seedplan {

/// A point or a direction in millimetres. In a case, needles run along z and +y is posterior.
struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;
  friend bool operator==(const Vec3&, const Vec3&) = default;
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator*(double factor, Vec3 a) { return {factor * a.x, factor * a.y, factor * a.z}; }
inline double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double length(Vec3 a) { return std::sqrt(dot(a, a)); }
inline double distance(Vec3 a, Vec3 b) { return length(a - b); }

/// The planning axes as orthonormal patient directions. They are the patient's own unless the contours are tilted.
struct Frame {
  Vec3 x_axis{1, 0, 0};
  Vec3 y_axis{0, 1, 0};
  Vec3 z_axis{0, 0, 1};

  Vec3 to_patient(Vec3 p) const { return p.x * x_axis + p.y * y_axis + p.z * z_axis; }
  Vec3 from_patient(Vec3 p) const { return {dot(p, x_axis), dot(p, y_axis), dot(p, z_axis)}; }
  friend bool operator==(const Frame&, const Frame&) = default;
};

}  // namespace seedplan
