#include "brachy/case/case_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/anatomy/sampling.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

/// Nearer than this a point would only measure the seed beside it, at a distance where TG-43 says nothing.
constexpr double kLeastPointToPositionMm = 1;
/// A boost region or organ further from every position gets no points: no plan changes its dose much.
constexpr double kReachMm = 20;

struct Lattice {
  Vec3 origin;
  double spacing = 0;
  std::vector<double> planes;

  double distance_to_hole(Vec2 point) const {
    return std::hypot(std::remainder(point.x - origin.x, spacing), std::remainder(point.y - origin.y, spacing));
  }
};

std::vector<double> planes_between(double low, double high, double origin, double spacing) {
  std::vector<double> planes;
  const double first = std::ceil((low - origin) / spacing);
  for (int i = 0; origin + (first + i) * spacing <= high; ++i) planes.push_back(origin + (first + i) * spacing);
  return planes;
}

// Counts from the bounding box, before anything is allocated. An ellipsoid fills half of its box.
void check_size(const Structure& target, const CaseGeometry& geometry) {
  constexpr double kLargestTargetMm = 1000;
  const Box box = bounding_box(target);
  const Vec3 size = box.high - box.low + 2 * geometry.seed_margin_mm * Vec3{1, 1, 1};
  if (const double widest = std::max({size.x, size.y, size.z}); widest > kLargestTargetMm) {
    throw InputError(
        fmt::format("the target is {:.0f} mm across, more than the limit of {}", widest, kLargestTargetMm));
  }
  const double planes = std::ceil(size.z / geometry.plane_spacing_mm);
  const auto count = [&](double spacing) { return std::floor(planes * size.x * size.y / (2 * spacing * spacing)); };
  limits::check(count(geometry.template_spacing_mm), limits::kPositions, "positions");
  limits::check(count(geometry.point_spacing_mm) + std::floor(planes * (size.x + size.y) / geometry.contour_spacing_mm),
                limits::kPoints, "points");
}

/// A needle is over a millimetre thick and a seed longer still, so a usual 0.5 or 1 cm was meant.
void check_seed_spacing(std::string_view what, double mm, const Warn& warn) {
  const std::string doubt =
      fmt::format("{} are {:g} mm apart, closer than needles and seeds fit; spacings are in mm, so {:g} cm is {:g}",
                  what, mm, mm, 10 * mm);
  if (mm < 1) throw InputError(doubt);
  if (mm < 2 && warn) warn(doubt);
}

std::vector<Vec3> positions_of(const Anatomy& anatomy, const Structure& target, const Lattice& lattice,
                               const CaseGeometry& geometry) {
  const Box box = bounding_box(target);
  const double margin = geometry.seed_margin_mm;
  const auto is_in = [](const std::optional<Structure>& organ, Vec3 xyz) { return organ && contains(*organ, xyz); };
  std::vector<Vec3> positions;
  for (const double z :
       planes_between(box.low.z - margin, box.high.z + margin, lattice.origin.z, geometry.plane_spacing_mm)) {
    for (const double y : planes_between(box.low.y - margin, box.high.y + margin, lattice.origin.y, lattice.spacing)) {
      for (const double x :
           planes_between(box.low.x - margin, box.high.x + margin, lattice.origin.x, lattice.spacing)) {
        const Vec3 xyz{x, y, z};
        const bool is_near = margin > 0 ? distance_to(target, xyz) <= margin : contains(target, xyz);
        if (is_near && !is_in(anatomy.urethra, xyz) && !is_in(anatomy.rectum, xyz)) positions.push_back(xyz);
      }
    }
  }
  return positions;
}

/// A grid with the template's middle column half way between two of its own, so that it keeps a mirror symmetry.
std::vector<Vec2> uniformity_points(const Slice& slice, const Lattice& lattice, Vec2 middle_hole, double spacing) {
  std::vector<Vec2> points = grid_inside(slice, spacing, {middle_hole.x + spacing / 2, middle_hole.y + spacing / 2});
  const double least = std::min(kLeastPointToPositionMm, lattice.spacing / 4);
  std::erase_if(points, [&](Vec2 point) { return lattice.distance_to_hole(point) < least; });
  return points;
}

/// The seed planes. The paper's gland ends on one; where this gland goes on past them, its last contour gets points
/// too, or nothing would ask for dose at the base and the apex.
std::vector<double> point_planes(const Structure& target, std::vector<double> planes, double spacing) {
  if (planes.empty()) return {target.slices[target.slices.size() / 2].z_mm};
  const double apex = target.slices.front().z_mm;
  const double base = target.slices.back().z_mm;
  if (planes.front() - apex > 0.3 * spacing) planes.insert(planes.begin(), apex);
  if (base - planes.back() > 0.3 * spacing) planes.push_back(base);
  return planes;
}

std::vector<PointGroup> paper_groups(const Anatomy& anatomy, const Structure& target, const Lattice& lattice,
                                     const CaseGeometry& geometry) {
  PointGroup rectum{.kind = PointKind::rectum, .lower = {0}, .upper = {0.78}};
  PointGroup urethra{.kind = PointKind::urethra, .lower = {0.9}, .upper = {1.1}};
  PointGroup contour{.kind = PointKind::contour, .lower = {1}, .upper = {1.5}};
  PointGroup uniformity{.kind = PointKind::uniformity, .lower = {1}, .upper = {1.5}};
  const Structure urethra_body = without_specks(anatomy.urethra.value_or(Structure{}));
  const Structure rectum_body = without_specks(anatomy.rectum.value_or(Structure{}));
  const Box box = bounding_box(target);
  const double middle_x = (box.low.x + box.high.x) / 2;
  const Vec2 middle_hole{middle_x - std::remainder(middle_x - lattice.origin.x, lattice.spacing), lattice.origin.y};
  for (const double z : point_planes(target, lattice.planes, geometry.plane_spacing_mm)) {
    const Slice* gland = slice_at(target, z);
    if (gland == nullptr) continue;
    const auto add = [z](PointGroup& group, Vec2 point) { group.points_mm.push_back({point.x, point.y, z}); };
    for (const Vec2 point : points_on_outline(*gland, geometry.contour_spacing_mm)) add(contour, point);
    for (const Vec2 point : uniformity_points(*gland, lattice, middle_hole, geometry.point_spacing_mm)) {
      add(uniformity, point);
    }
    if (std::ranges::count(lattice.planes, z) == 0) continue;
    if (const Slice* slice = slice_at(urethra_body, z)) add(urethra, centroid(*slice));
    // The side that faces the gland is the anterior one, however the patient lies.
    if (const Slice* slice = slice_at(rectum_body, z)) add(rectum, nearest_on_outline(*slice, centroid(*gland)));
  }
  std::vector<PointGroup> groups{std::move(rectum), std::move(urethra), std::move(contour), std::move(uniformity)};
  std::erase_if(groups, [](const PointGroup& group) { return group.points_mm.empty(); });
  return groups;
}

/// Planes centred on the target, and moved onto a contoured plane where one is near.
double middle_plane(const Structure& target, double spacing) {
  const double low = target.slices.front().z_mm;
  const double length = target.slices.back().z_mm - low;
  const double spans = std::floor(length / spacing + 0.02);
  const double first = low + (length - spans * spacing) / 2;
  const auto nearest =
      std::ranges::min_element(target.slices, {}, [&](const Slice& slice) { return std::abs(slice.z_mm - first); });
  return std::abs(nearest->z_mm - first) <= 0.26 * spacing ? nearest->z_mm : first;
}

}  // namespace

Vec3 template_origin(const Structure& drawn, const CaseGeometry& geometry) {
  if (geometry.template_origin_mm) return *geometry.template_origin_mm;
  const Structure target = without_specks(drawn);
  const auto tidy = [](double mm) { return std::round(mm * 100) / 100; };
  const Box box = bounding_box(target);
  const double spacing = geometry.template_spacing_mm;
  // Centring the rows as well leaves the outer ones inside the gland at the front and at the back.
  const double depth = box.high.y - box.low.y;
  const double first_row = box.high.y - (depth - std::max(std::round(depth / spacing) - 1, 0.0) * spacing) / 2;
  const NeedleTemplate grid = centred_template(tidy((box.low.x + box.high.x) / 2), box.low.x - geometry.seed_margin_mm,
                                               tidy(first_row), spacing);
  return {grid.a1_mm.x, grid.a1_mm.y, middle_plane(target, geometry.plane_spacing_mm)};
}

Case build_case(Anatomy anatomy, const CaseGeometry& geometry, const Warn& warn) {
  if (!anatomy.target || anatomy.target->slices.empty()) throw InputError("there are no target contours to plan for");
  const Structure target = without_specks(*anatomy.target);
  check_size(target, geometry);
  check_seed_spacing("the template's holes", geometry.template_spacing_mm, warn);
  check_seed_spacing("the seed planes", geometry.plane_spacing_mm, warn);
  const Box box = bounding_box(target);
  const Vec3 origin = template_origin(target, geometry) + geometry.template_offset_mm;
  const Lattice lattice{origin, geometry.template_spacing_mm,
                        planes_between(box.low.z, box.high.z, origin.z, geometry.plane_spacing_mm)};
  Case built;
  built.name = target.name;
  built.needle_template = NeedleTemplate{{origin.x, origin.y}, lattice.spacing};
  built.positions_mm = positions_of(anatomy, target, lattice, geometry);
  if (built.positions_mm.empty()) {
    const Vec3 size = box.high - box.low;
    throw InputError(
        fmt::format("no template position lies inside the target {}, which measures {:.3g} x {:.3g} x "
                    "{:.3g} mm; are its coordinates centimetres?",
                    in_quotes(target.name), size.x, size.y, size.z));
  }
  built.point_groups = paper_groups(anatomy, target, lattice, geometry);
  for (const auto& [organ, kind] :
       {std::pair(&anatomy.urethra, PointKind::urethra), std::pair(&anatomy.rectum, PointKind::rectum)}) {
    if (warn && organ->has_value() && std::ranges::count(built.point_groups, kind, &PointGroup::kind) == 0) {
      warn(fmt::format("{} crosses no plane of the target, so it gets no points", in_quotes((*organ)->name)));
    }
  }
  built.anatomy = std::move(anatomy);
  return built;
}

void add_region(Case& input, const Structure& region, PointKind kind, const CaseGeometry& geometry) {
  constexpr double kFewestPoints = 30;
  constexpr double kMostPoints = 20'000;
  // As dense as the uniformity points, so that a weight of 1 means the same for both.
  const double usual = std::cbrt(geometry.point_spacing_mm * geometry.point_spacing_mm * geometry.plane_spacing_mm);
  const double spacing =
      std::clamp(usual, spacing_for_count(region, kMostPoints), spacing_for_count(region, kFewestPoints));
  PointGroup group{.kind = kind, .name = region.name, .points_mm = sample_volume(region, spacing, 1).points_mm};
  std::erase_if(group.points_mm, [&](Vec3 point) {
    return std::ranges::none_of(input.positions_mm, [&](Vec3 xyz) { return distance(point, xyz) <= kReachMm; });
  });
  if (group.points_mm.empty()) {
    throw InputError(fmt::format("{} lies more than {} mm from every position", in_quotes(region.name), kReachMm));
  }
  group.lower = {kind == PointKind::boost ? 1.5 : 0};
  group.upper = {kind == PointKind::boost ? 2.5 : 1};
  for (PointGroup& other : input.point_groups) {
    const bool is_of_target = other.kind == PointKind::uniformity || other.kind == PointKind::contour;
    if (kind != PointKind::boost || !is_of_target || other.upper.empty()) continue;
    // The target's upper bound would fight the boost.
    other.upper.resize(other.points_mm.size(), other.upper.front());
    for (std::size_t p = 0; p < other.points_mm.size(); ++p) {
      if (contains(region, other.points_mm[p])) other.upper[p] = std::max(other.upper[p], group.upper.front());
    }
  }
  input.point_groups.push_back(std::move(group));
}

}  // namespace seedplan
