#include "brachy/anatomy/reslice.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "brachy/anatomy/geometry.hpp"

// A line that runs along both an old and a new plane lies in one old slab, so its stretches inside the solid are
// exact. A new plane is a stack of such rows.

namespace seedplan {
namespace {

struct SectionRow {
  double low = 0;
  double high = 0;
  std::vector<double> ends;  ///< Rising; each pair bounds a stretch inside.
};

struct RowEnd {
  std::size_t row = 0;
  double x = 0;
  std::array<std::size_t, 2> next{};  ///< The end that the outline reaches below this row, and above it.
  bool is_traced = false;
};

/// The ends of all stretches, joined where one row meets the next. The first and the last row must be empty.
std::vector<RowEnd> joined_row_ends(const std::vector<SectionRow>& rows) {
  std::vector<RowEnd> ends;
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const std::size_t first_below = ends.size() - rows[row - 1].ends.size();
    for (const double x : rows[row].ends) ends.push_back({row, x});
    std::vector<std::size_t> meeting;
    for (std::size_t end = first_below; end < ends.size(); ++end) meeting.push_back(end);
    std::ranges::stable_sort(meeting, {}, [&](std::size_t end) { return ends[end].x; });
    for (std::size_t i = 0; i < meeting.size(); ++i) {
      RowEnd& end = ends[meeting[i]];
      end.next.at(end.row == row ? 0 : 1) = meeting[i ^ 1];
    }
  }
  return ends;
}

/// Outlines through the middle of each row's ends, which keeps the area and leaves no staircase.
std::vector<Polygon> outlines_of_rows(const std::vector<SectionRow>& rows) {
  std::vector<RowEnd> ends = joined_row_ends(rows);
  std::vector<Polygon> polygons;
  for (std::size_t first = 0; first < ends.size(); ++first) {
    if (ends[first].is_traced) continue;
    Polygon& polygon = polygons.emplace_back();
    bool rises = true;
    for (RowEnd* end = &ends[first]; !std::exchange(end->is_traced, true);) {
      const SectionRow& row = rows[end->row];
      polygon.push_back({end->x, (row.low + row.high) / 2});
      RowEnd* next = &ends[end->next.at(rises ? 1 : 0)];
      if (next->row == end->row) {
        const double y = rises ? row.high : row.low;
        polygon.insert(polygon.end(), {{end->x, y}, {next->x, y}});
        rises = !rises;
      }
      end = next;
    }
  }
  return polygons;
}

void turn_outlines(Slice& slice, const Frame& from, const Frame& to) {
  for (Polygon& polygon : slice.polygons) {
    for (Vec2& vertex : polygon) {
      const Vec3 turned = to.from_patient(from.to_patient({vertex.x, vertex.y, 0}));
      vertex = {turned.x, turned.y};
    }
  }
}

/// The least and the greatest height along a direction that is normal to x.
std::pair<double, double> span_along(const Structure& structure, Vec3 direction) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const Slice& slice : structure.slices) {
    const Box box = bounding_box(slice);
    for (const Vec3 corner : {box.low, box.high, {0, box.low.y, box.high.z}, {0, box.high.y, box.low.z}}) {
      low = std::min(low, corner.y * direction.y + corner.z * direction.z);
      high = std::max(high, corner.y * direction.y + corner.z * direction.z);
    }
  }
  return {low, high};
}

/// `up` and `normal` are the new y and z in the structure's coordinates, and `span` its extent along `up`.
std::vector<SectionRow> section_rows(const Structure& structure, Vec3 up, Vec3 normal, double height,
                                     std::pair<double, double> span) {
  const double pitch = std::max(0.4, (span.second - span.first) / 200);
  const auto y_at = [&](double z) { return std::clamp((z - height * normal.z) / up.z, span.first, span.second); };
  std::vector<SectionRow> rows(1);
  for (const Slice& slice : structure.slices) {
    const double low = y_at(slice.z_low_mm);
    const double high = y_at(slice.z_high_mm);
    if (high <= low) continue;
    if (std::abs(low - rows.back().high) > 1e-6) rows.emplace_back();
    const int count = std::max(static_cast<int>(std::ceil((high - low) * std::abs(up.y) / pitch)), 1);
    const auto at = [&](double part) { return std::lerp(low, high, part / count); };
    for (int i = 0; i < count; ++i) {
      rows.push_back({at(i), at(i + 1), crossings(slice, at(i + 0.5) * up.y + height * normal.y)});
      // Rounding errors differ with the winding, and would be enough to steer a search to another plan.
      for (double& x : rows.back().ends) x = std::round(x * 0x1p20) / 0x1p20;
    }
  }
  rows.emplace_back();
  return rows;
}

}  // namespace

Structure resliced(const Structure& structure, const Frame& from, const Frame& to) {
  constexpr double kFewestPlanes = 24;
  constexpr double kMostPlanes = 250;
  const Vec3 across = cross(from.z_axis, to.z_axis);
  const Vec3 shared = 1 / length(across) * across;
  const Frame old_axes{shared, cross(from.z_axis, shared), from.z_axis};
  const Frame new_axes{shared, cross(to.z_axis, shared), to.z_axis};
  Structure source = structure;
  for (Slice& slice : source.slices) turn_outlines(slice, from, old_axes);

  Structure result{structure.number, structure.name, {}};
  if (source.slices.empty()) return result;
  const Vec3 up = old_axes.from_patient(new_axes.y_axis);
  const Vec3 normal = old_axes.from_patient(new_axes.z_axis);
  const std::pair<double, double> width = span_along(source, up);
  const std::pair<double, double> heights = span_along(source, normal);
  const double planes = std::clamp(std::round(heights.second - heights.first), kFewestPlanes, kMostPlanes);
  const auto at = [&](double part) { return std::lerp(heights.first, heights.second, part / planes); };
  for (int i = 0; i < planes; ++i) {
    Slice slice{at(i + 0.5), at(i), at(i + 1), outlines_of_rows(section_rows(source, up, normal, at(i + 0.5), width))};
    turn_outlines(slice, new_axes, to);
    if (area_mm2(slice) > 0) result.slices.push_back(std::move(slice));
  }
  return result;
}

}  // namespace seedplan
