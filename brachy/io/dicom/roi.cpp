#include "brachy/io/dicom/roi.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/anatomy/reslice.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostVerticesInPlane = 20'000;
constexpr double kSamePlaneMm = 0.05;

/// Normal to the outline. It adds up a fan of triangles without their signs, so that a figure of eight has one too.
Vec3 fan_normal(const std::vector<Vec3>& outline) {
  Vec3 sum;
  for (std::size_t i = 2; i < outline.size(); ++i) {
    const Vec3 triangle = 0.5 * cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
    sum = dot(sum, triangle) < 0 ? sum - triangle : sum + triangle;
  }
  return sum;
}

double mean_height(const std::vector<Vec3>& outline, Vec3 normal) {
  double sum = 0;
  for (const Vec3 vertex : outline) sum += dot(vertex - outline.front(), normal);
  return dot(outline.front(), normal) + sum / static_cast<double>(outline.size());
}

/// Nothing where the outline leaves its plane by more than rounding and half a degree of tilt explain.
std::optional<Polygon> flattened(const std::vector<Vec3>& outline, const Frame& frame, double height) {
  Polygon polygon;
  double off_plane = 0;
  double width = 0;
  for (const Vec3 vertex : outline) {
    const Vec3 local = frame.from_patient(vertex);
    polygon.push_back({local.x, local.y});
    off_plane = std::max(off_plane, std::abs(local.z - height));
    width = std::max(width, distance(vertex, outline.front()));
  }
  return off_plane <= 0.2 + 0.005 * width ? std::optional(std::move(polygon)) : std::nullopt;
}

void set_voxel_slabs(std::vector<Slice>& slices, double thickness_mm) {
  for (std::size_t i = 0; i < slices.size(); ++i) {
    const bool touches = i > 0 && slices[i].z_mm - slices[i - 1].z_mm < 1.5 * thickness_mm;
    slices[i].z_low_mm = touches ? slices[i - 1].z_high_mm : slices[i].z_mm - thickness_mm / 2;
    slices[i].z_high_mm = slices[i].z_mm + thickness_mm / 2;
  }
}

}  // namespace

std::string Roi::label() const { return fmt::format("{} {}", number, in_quotes(name)); }

bool has_area(const std::vector<Vec3>& outline) {
  constexpr double kLeastAreaMm2 = 1e-4;
  return length(fan_normal(outline)) > kLeastAreaMm2;
}

double usual_plane_spacing(const std::vector<Roi>& rois) {
  constexpr double kLonePlaneMm = 1;
  std::vector<double> steps;
  const auto add_steps = [&](std::vector<double> heights) {
    std::ranges::sort(heights);
    for (std::size_t i = 1; i < heights.size(); ++i) {
      if (heights[i] - heights[i - 1] > kSamePlaneMm) steps.push_back(heights[i] - heights[i - 1]);
    }
  };
  std::vector<double> all_heights;
  for (const Roi& roi : rois) {
    const Vec3 normal = frame_of(roi).z_axis;
    std::vector<double> heights;
    for (const std::vector<Vec3>& outline : roi.outlines) heights.push_back(mean_height(outline, normal));
    all_heights.insert(all_heights.end(), heights.begin(), heights.end());
    add_steps(std::move(heights));
  }
  if (steps.empty()) add_steps(std::move(all_heights));
  std::ranges::sort(steps);
  return steps.empty() ? kLonePlaneMm : steps[steps.size() / 2];
}

Frame frame_of(const Roi& roi) {
  constexpr double kRoundingTilt = 1e-4;
  Vec3 sum;
  for (const std::vector<Vec3>& outline : roi.outlines) {
    const Vec3 normal = fan_normal(outline);
    sum = dot(sum, normal) < 0 ? sum - normal : sum + normal;
  }
  if (std::hypot(sum.x, sum.y) <= kRoundingTilt * length(sum)) return {};
  if (std::hypot(sum.y, sum.z) <= kRoundingTilt * length(sum)) sum = {1, 0, 0};
  if (std::hypot(sum.x, sum.z) <= kRoundingTilt * length(sum)) sum = {0, 1, 0};
  // The sign comes from the patient's axes, since the sum's own is that of a contour's winding.
  const double main = std::max({sum.z, sum.x, sum.y}, [](double a, double b) { return std::abs(a) < std::abs(b); });
  const Vec3 z = (main < 0 ? -1 : 1) / length(sum) * sum;
  const Vec3 hint = std::abs(z.x) < 0.9 ? Vec3{1, 0, 0} : Vec3{0, 0, -1};
  const Vec3 across = hint - dot(hint, z) * z;
  const Vec3 x = 1 / length(across) * across;
  return {x, cross(z, x), z};
}

std::optional<Structure> structure_of(const Roi& roi, const Frame& frame, double plane_spacing_mm) {
  std::multimap<double, Polygon> by_height;
  for (const std::vector<Vec3>& outline : roi.outlines) {
    const double height = mean_height(outline, frame.z_axis);
    std::optional<Polygon> polygon = flattened(outline, frame, height);
    if (!polygon) return std::nullopt;
    by_height.emplace(height, std::move(*polygon));
  }
  Structure structure{roi.number, roi.name, {}};
  std::size_t vertices = 0;
  for (auto& [height, polygon] : by_height) {
    if (structure.slices.empty() || height - structure.slices.back().z_mm > kSamePlaneMm) {
      structure.slices.push_back({height});
      vertices = 0;
    }
    std::vector<Polygon>& polygons = structure.slices.back().polygons;
    if (has_outline(structure.slices.back(), polygon)) continue;
    vertices += polygon.size();
    limits::check(static_cast<double>(vertices), kMostVerticesInPlane,
                  fmt::format("vertices in one plane of ROI {}", roi.number));
    polygons.push_back(std::move(polygon));
  }
  const double thickness_mm = roi.slab_thickness_mm.value_or(plane_spacing_mm);
  if (roi.is_of_voxels) {
    set_voxel_slabs(structure.slices, thickness_mm);
  } else {
    set_slabs(structure.slices, thickness_mm, plane_spacing_mm);
  }
  std::erase_if(structure.slices, [](const Slice& slice) { return !(area_mm2(slice) > 0); });
  return structure;
}

bool is_transverse(const Frame& planes) { return planes.z_axis.z >= std::numbers::sqrt2 / 2; }

std::optional<Structure> structure_in(const Roi& roi, const Frame& frame, double plane_spacing_mm) {
  if (std::optional<Structure> as_drawn = structure_of(roi, frame, plane_spacing_mm)) return as_drawn;
  const Frame own = frame_of(roi);
  const std::optional<Structure> drawn = structure_of(roi, own, plane_spacing_mm);
  if (!drawn || length(cross(own.z_axis, frame.z_axis)) == 0) return std::nullopt;
  return resliced(*drawn, own, frame);
}

}  // namespace seedplan
