#include "brachy/needles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "brachy/geometry.hpp"

namespace seedplan {
namespace {

// Above the rounding of coordinates in DICOM and CSV files, and far below any template's pitch.
constexpr double kSameHoleMm = 0.02;
constexpr double kUsualPitchMm = 5;
constexpr int kUsualColumns = 13;

bool has_target(const Case& input) { return input.anatomy.target && !input.anatomy.target->slices.empty(); }

/// Each value's rank among the distinct ones.
std::vector<int> ranks_of(const std::vector<double>& values) {
  std::vector<std::pair<double, std::size_t>> rising;
  for (const double value : values) rising.emplace_back(value, rising.size());
  std::sort(rising.begin(), rising.end());
  std::vector<int> ranks(values.size());
  int rank = 0;
  for (std::size_t i = 1, first = 0; i < rising.size(); ++i) {
    if (rising[i].first - rising[first].first > kSameHoleMm) {
      ++rank;
      first = i;
    }
    ranks[rising[i].second] = rank;
  }
  return ranks;
}

bool fits_pitch(const std::vector<Vec3>& points, double pitch_mm) {
  return std::all_of(points.begin(), points.end(), [&](Vec3 point) {
    const Vec3 offset = point - points.front();
    return std::abs(std::remainder(offset.x, pitch_mm)) <= 2 * kSameHoleMm &&
           std::abs(std::remainder(offset.y, pitch_mm)) <= 2 * kSameHoleMm;
  });
}

/// The usual pitch where it fits, and otherwise the widest from 10 mm down to 1 mm that does.
std::optional<double> pitch_of(const std::vector<Vec3>& points) {
  if (fits_pitch(points, kUsualPitchMm)) return kUsualPitchMm;
  for (int twentieths = 200; twentieths >= 20; --twentieths) {
    if (fits_pitch(points, twentieths / 20.0)) return twentieths / 20.0;
  }
  return std::nullopt;
}

}  // namespace

std::string LoadedNeedle::loading() const {
  constexpr double kSlotMm = 5;
  std::string slots;
  for (std::size_t i = 0; i < seeds.size(); ++i) {
    if (i > 0) slots.append(std::max(std::lround((seeds[i - 1].xyz_mm.z - seeds[i].xyz_mm.z) / kSlotMm) - 1, 0L), '-');
    slots += 'S';
  }
  return slots;
}

std::vector<LoadedNeedle> needles_of(std::span<const PlacedSeed> seeds) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const PlacedSeed& seed : seeds) {
    xs.push_back(seed.xyz_mm.x);
    ys.push_back(seed.xyz_mm.y);
  }
  const std::vector<int> columns = ranks_of(xs);
  const std::vector<int> rows = ranks_of(ys);
  std::map<std::pair<int, int>, std::vector<PlacedSeed>> by_hole;
  for (std::size_t i = 0; i < seeds.size(); ++i) by_hole[{rows[i], columns[i]}].push_back(seeds[i]);

  std::vector<LoadedNeedle> needles;
  for (auto& [hole, loaded] : by_hole) {
    std::sort(loaded.begin(), loaded.end(), [](const auto& a, const auto& b) { return a.xyz_mm.z > b.xyz_mm.z; });
    const Vec2 hole_mm{loaded.front().xyz_mm.x, loaded.front().xyz_mm.y};
    needles.push_back({hole_mm, std::move(loaded)});
  }
  return needles;
}

Vec2 TemplateGrid::hole_mm(int column, int row) const {
  return {first_hole_mm.x + column * pitch_mm, first_hole_mm.y - row * pitch_mm};
}

std::string TemplateGrid::column_name(int column) {
  const char first_letter = column % 2 == 0 ? 'A' : 'a';
  std::string name;
  for (int rest = column / 2; rest >= 0; rest = rest / 26 - 1) {
    name.insert(name.begin(), static_cast<char>(first_letter + rest % 26));
  }
  return name;
}

std::string TemplateGrid::row_name(int row) { return fmt::format("{:g}", 1 + row / 2.0); }

std::string TemplateGrid::hole_name(Vec2 hole) const {
  return column_name(static_cast<int>(std::lround((hole.x - first_hole_mm.x) / pitch_mm))) +
         row_name(static_cast<int>(std::lround((first_hole_mm.y - hole.y) / pitch_mm)));
}

std::optional<TemplateGrid> template_of(const Case& input, std::span<const PlacedSeed> seeds) {
  std::vector<Vec3> points;
  for (const PlacedSeed& seed : seeds) points.push_back(seed.xyz_mm);
  points.insert(points.end(), input.positions_mm.begin(), input.positions_mm.end());
  std::optional<double> pitch = pitch_of(points);
  if (!pitch) {  // Another system's plan may have a grid of its own.
    points.resize(seeds.size());
    pitch = pitch_of(points);
  }
  if (!pitch || points.empty()) return std::nullopt;

  const Vec3 origin = points.front();
  if (has_target(input)) {
    // Drawn in by half a pitch, so that rounding finds the outermost holes inside the box.
    const Box box = bounding_box(*input.anatomy.target);
    const Vec3 inset{*pitch / 2, *pitch / 2, 0};
    points.insert(points.end(), {box.low + inset, box.high - inset});
  }
  long left = 0;
  long right = 0;
  long front = 0;
  long back = 0;
  for (const Vec3& point : points) {
    const long column = std::lround((point.x - origin.x) / *pitch);
    const long row = std::lround((point.y - origin.y) / *pitch);
    left = std::min(left, column);
    right = std::max(right, column);
    front = std::min(front, row);
    back = std::max(back, row);
  }
  const long columns = std::max(right - left + 1, long{kUsualColumns});
  left -= (columns - (right - left)) / 2;
  return TemplateGrid{{origin.x + static_cast<double>(left) * *pitch, origin.y + static_cast<double>(back) * *pitch},
                      *pitch,
                      static_cast<int>(columns),
                      static_cast<int>(back - front + 1)};
}

double base_plane_mm(const Case& input, std::span<const PlacedSeed> seeds) {
  if (has_target(input)) return input.anatomy.target->slices.back().z_mm;
  double highest = seeds.empty() ? 0 : std::numeric_limits<double>::lowest();
  for (const PlacedSeed& seed : seeds) highest = std::max(highest, seed.xyz_mm.z);
  return highest;
}

}  // namespace seedplan
