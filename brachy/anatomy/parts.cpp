#include "brachy/anatomy/parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

#include "brachy/anatomy/geometry.hpp"

namespace seedplan {
namespace {

/// A step of more than this many usual ones skips a plane.
constexpr double kSkippingRatio = 1.5;

bool is_speck_beside(double area_mm2, double other_mm2) {
  constexpr double kLargestSpeckMm2 = 12;
  constexpr double kLargestShare = 0.05;
  return area_mm2 < std::min(kLargestSpeckMm2, kLargestShare * other_mm2);
}

/// Up to a few dozen points along an outline.
std::vector<Vec2> probes_of(const Polygon& polygon) {
  constexpr std::size_t kMostEdges = 16;
  std::vector<Vec2> probes;
  for (std::size_t i = 0; i < polygon.size(); i += (polygon.size() + kMostEdges - 1) / kMostEdges) {
    const Vec2 from = polygon[i];
    const Vec2 to = polygon[(i + 1) % polygon.size()];
    probes.insert(probes.end(), {from, {(from.x + to.x) / 2, (from.y + to.y) / 2}});
  }
  return probes;
}

double depth_in(const Slice& slice, Vec2 point) {
  const Vec2 nearest = nearest_on_outline(slice, point);
  return std::hypot(point.x - nearest.x, point.y - nearest.y) * (contains(slice, point) ? 1 : -1);
}

/// Files with a crowd of outlines in a plane are judged by the first ones, which bounds the time.
constexpr std::size_t kMostProbedOutlines = 32;

/// The distance between two slices as seen along z: 0 where they overlap.
double sideways_gap(const Slice& a, const Slice& b) {
  double gap = std::numeric_limits<double>::infinity();
  for (const auto& [one, other] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (std::size_t i = 0; i < std::min(one->polygons.size(), kMostProbedOutlines) && gap > 0; ++i) {
      for (const Vec2 probe : probes_of(one->polygons[i])) gap = std::min(gap, -depth_in(*other, probe));
    }
  }
  return std::max(gap, 0.0);
}

bool are_like_steps(double a, double b) { return std::abs(a - b) <= 0.1 * std::max(a, b); }

/// For each step between two planes, whether their slabs meet.
std::vector<bool> joined_steps(const std::vector<Slice>& slices, const std::vector<double>& steps,
                               std::optional<double> file_step_mm) {
  constexpr double kGapRatio = 3.05;
  constexpr double kThickestSliceMm = 5.5;
  constexpr double kTouchingMm = 0.01;
  std::vector<double> rising = steps;
  std::ranges::sort(rising);
  const double own = rising[(rising.size() - 1) / 2];
  const double usual = std::min(own, file_step_mm.value_or(own));
  const bool has_own_pitch = std::ranges::count_if(steps, [&](double step) { return are_like_steps(step, own); }) > 1;

  std::vector<bool> joined(steps.size());
  std::vector<bool> continues(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    joined[i] = steps[i] <= kSkippingRatio * usual;
    if (joined[i]) continue;
    const double gap = sideways_gap(slices[i], slices[i + 1]);
    const auto [small, large] = std::minmax({area_mm2(slices[i]), area_mm2(slices[i + 1])});
    continues[i] = gap < kTouchingMm && !is_speck_beside(small, large);
    // A thin, slanting organ that is drawn on every other image need not overlap itself.
    const bool keeps_pitch = has_own_pitch && are_like_steps(steps[i], own) && gap < steps[i];
    joined[i] = keeps_pitch || (continues[i] && steps[i] <= std::max(kGapRatio * usual, kThickestSliceMm));
  }
  // Slices may thicken toward either end.
  const auto follow = [&](std::size_t from, std::size_t to) {
    const bool is_like = continues[from] && are_like_steps(steps[from], steps[to]);
    if (continues[to] && (is_like || (joined[from] && steps[to] <= kGapRatio * steps[from]))) joined[to] = true;
  };
  for (std::size_t i = 1; i < steps.size(); ++i) follow(i - 1, i);
  for (std::size_t i = steps.size() - 1; i > 0; --i) follow(i, i - 1);
  return joined;
}

struct SmallOutline {
  std::size_t slice = 0;
  std::size_t polygon = 0;
  Box box;
  double volume_cc = 0;
};

double gap_between(const Box& a, const Box& b) {
  const Vec3 up = b.low - a.high;
  const Vec3 down = a.low - b.high;
  return length({std::max({up.x, down.x, 0.0}), std::max({up.y, down.y, 0.0}), std::max({up.z, down.z, 0.0})});
}

/// The outlines must be in the structure's order.
Structure without_outlines(Structure structure, const std::vector<SmallOutline>& outlines) {
  for (auto outline = outlines.rbegin(); outline != outlines.rend(); ++outline) {
    std::vector<Polygon>& polygons = structure.slices[outline->slice].polygons;
    polygons.erase(polygons.begin() + static_cast<std::ptrdiff_t>(outline->polygon));
  }
  std::erase_if(structure.slices, [](const Slice& slice) { return slice.polygons.empty(); });
  return structure;
}

std::vector<SmallOutline> small_outlines(const Structure& structure) {
  double largest = 0;
  for (const Slice& slice : structure.slices) {
    for (const Polygon& polygon : slice.polygons) largest = std::max(largest, std::abs(signed_area_mm2(polygon)));
  }
  std::vector<SmallOutline> small;
  for (std::size_t s = 0; s < structure.slices.size(); ++s) {
    const Slice& slice = structure.slices[s];
    for (std::size_t p = 0; p < slice.polygons.size(); ++p) {
      if (!is_speck_beside(std::abs(signed_area_mm2(slice.polygons[p])), largest)) continue;
      const Structure alone{.slices = {{slice.z_mm, slice.z_low_mm, slice.z_high_mm, {slice.polygons[p]}}}};
      // The loops of a figure of eight cancel in the signed area.
      if (is_speck_beside(area_mm2(alone.slices[0]), largest))
        small.push_back({s, p, bounding_box(alone), volume_cc(alone)});
    }
  }
  return small;
}

/// The small outlines that no chain of outlines links to a large one. Many of them are the structure's nature.
std::vector<SmallOutline> specks_of(const Structure& structure) {
  constexpr double kApartMm = 2;
  constexpr std::size_t kMostSmallOutlines = 500;
  constexpr double kLargestShare = 0.01;
  std::vector<SmallOutline> specks = small_outlines(structure);
  if (specks.empty() || specks.size() > kMostSmallOutlines) return {};
  const Structure body = without_outlines(structure, specks);
  std::vector<Box> linked;
  const auto link_where = [&](const auto& is_near) {
    std::erase_if(specks, [&](const SmallOutline& outline) {
      if (!is_near(outline)) return false;
      linked.push_back(outline.box);
      return true;
    });
  };
  link_where([&](const SmallOutline& outline) {
    return std::ranges::any_of(probes_of(structure.slices[outline.slice].polygons[outline.polygon]), [&](Vec2 at) {
      return is_within(body, {at.x, at.y, outline.box.low.z}, kApartMm) ||
             is_within(body, {at.x, at.y, outline.box.high.z}, kApartMm);
    });
  });
  while (!linked.empty()) {
    const Box box = linked.back();
    linked.pop_back();
    link_where([&](const SmallOutline& outline) { return gap_between(outline.box, box) <= kApartMm; });
  }
  double stray_cc = 0;
  for (const SmallOutline& speck : specks) stray_cc += speck.volume_cc;
  return specks.empty() || stray_cc > kLargestShare * volume_cc(body) ? std::vector<SmallOutline>() : specks;
}

/// Whether one outline lies partly inside another, so that it is neither a hole nor an island.
bool has_crossing_outlines(const Slice& slice) {
  constexpr double kClearlyMm = 0.2;
  const std::size_t count = std::min(slice.polygons.size(), kMostProbedOutlines);
  for (std::size_t a = 0; a < count && count > 1; ++a) {
    const Slice one{.polygons = {slice.polygons[a]}};
    for (std::size_t b = 0; b < count; ++b) {
      if (a == b) continue;
      const std::vector<Vec2> probes = probes_of(slice.polygons[b]);
      if (std::ranges::any_of(probes, [&](Vec2 at) { return contains(one, at) && depth_in(one, at) > kClearlyMm; }) &&
          std::ranges::any_of(probes, [&](Vec2 at) { return depth_in(one, at) < -kClearlyMm; })) {
        return true;
      }
    }
  }
  return false;
}

void warn_of_steps(const std::vector<Slice>& slices, const std::string& where, const Warn& warn) {
  const auto step = [&](std::size_t above) {
    return above > 0 && above < slices.size() ? slices[above].z_mm - slices[above - 1].z_mm : 0.0;
  };
  bool has_gap = false;
  bool has_skip = false;
  for (std::size_t i = 1; i < slices.size(); ++i) {
    const bool is_gap = slices[i].z_low_mm > slices[i - 1].z_high_mm + 1e-6;
    const double beside = std::max(step(i - 1), step(i + 1));
    if (!is_gap && (beside == 0 || step(i) <= kSkippingRatio * beside)) continue;
    if (std::exchange(is_gap ? has_gap : has_skip, true)) continue;
    warn(fmt::format("{} has no contour between z = {:.1f} and {:.1f} mm, and is taken to {}", where,
                     slices[i - 1].z_mm, slices[i].z_mm, is_gap ? "be in separate parts" : "continue there"));
  }
}

}  // namespace

void set_slabs(std::vector<Slice>& slices, double lone_plane_mm, std::optional<double> file_step_mm) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < slices.size(); ++i) steps.push_back(slices[i].z_mm - slices[i - 1].z_mm);
  const std::vector<bool> joined = steps.empty() ? std::vector<bool>() : joined_steps(slices, steps, file_step_mm);
  const auto step = [&](std::ptrdiff_t below) { return below >= 0 && below < std::ssize(steps) ? steps[below] : 0.0; };
  const auto joined_step = [&](std::ptrdiff_t below) { return step(below) > 0 && joined[below] ? step(below) : 0; };
  for (std::ptrdiff_t i = 0; i < std::ssize(slices); ++i) {
    const double down = joined_step(i - 1);
    const double up = joined_step(i);
    double lone = lone_plane_mm;
    for (const double gap : {step(i - 1), step(i)}) lone = gap > 0 ? std::min(lone, gap) : lone;
    // An end slab never reaches past the middle of the gap beside it.
    const auto half_into = [](double gap, double whole) { return (gap > 0 ? std::min(gap, whole) : whole) / 2; };
    slices[i].z_low_mm =
        down > 0 ? slices[i - 1].z_high_mm : slices[i].z_mm - half_into(step(i - 1), up > 0 ? up : lone);
    slices[i].z_high_mm = slices[i].z_mm + (up > 0 ? up / 2 : half_into(step(i), down > 0 ? down : lone));
  }
}

Structure without_specks(const Structure& structure) { return without_outlines(structure, specks_of(structure)); }

void warn_of_parts(const Structure& structure, const std::string& where, const Warn& warn) {
  const std::vector<SmallOutline> specks = specks_of(structure);
  if (!specks.empty()) {
    const Vec3 at = 0.5 * (specks.front().box.low + specks.front().box.high);
    warn(fmt::format(
        "{} has {} stray speck{}, {}at ({:.1f}, {:.1f}, {:.1f}) mm; specks count in its volume, but not for "
        "the template, margins or depths",
        where, specks.size(), specks.size() > 1 ? "s" : "", specks.size() > 1 ? "the first " : "", at.x, at.y, at.z));
  }
  warn_of_steps(without_outlines(structure, specks).slices, where, warn);
  const auto crossed = std::ranges::find_if(structure.slices, has_crossing_outlines);
  if (crossed != structure.slices.end()) {
    warn(fmt::format("{} has contours that overlap at z = {:.1f} mm; what they share is taken to be outside", where,
                     crossed->z_mm));
  }
}

bool has_outline(const Slice& slice, const Polygon& polygon) {
  constexpr double kSameVertexMm = 1e-3;
  const auto is_same = [](Vec2 a, Vec2 b) { return std::abs(a.x - b.x) + std::abs(a.y - b.y) < kSameVertexMm; };
  const std::size_t count = polygon.size();
  // The limit keeps a crowded plane from taking quadratic time.
  constexpr std::size_t kMostCompared = 2'000;
  const std::span compared(slice.polygons.data(), std::min(slice.polygons.size(), kMostCompared));
  return std::ranges::any_of(compared, [&](const Polygon& other) {
    if (other.size() != count || count == 0) return false;
    const auto first = std::ranges::find_if(other, [&](Vec2 vertex) { return is_same(vertex, polygon.front()); });
    const auto matches = [&](std::size_t stride) {
      for (std::size_t i = 0; i < count; ++i) {
        if (!is_same(polygon[i], other[(first - other.begin() + i * stride) % count])) return false;
      }
      return true;
    };
    return first != other.end() && (matches(1) || matches(count - 1));
  });
}

}  // namespace seedplan
