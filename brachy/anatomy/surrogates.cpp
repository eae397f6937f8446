#include "brachy/anatomy/surrogates.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

/// The least-squares line through the slices' centres, each weighed by its volume, so that ragged ends count little.
class GlandAxis {
 public:
  explicit GlandAxis(const Structure& gland) {
    std::vector<std::pair<Vec3, double>> centres;
    double total = 0;
    for (const Slice& slice : gland.slices) {
      const double volume = area_mm2(slice) * (slice.z_high_mm - slice.z_low_mm);
      if (!(volume > 0)) continue;
      const Vec2 centre = centroid(slice);
      centres.emplace_back(Vec3{centre.x, centre.y, slice.z_mm}, volume);
      total += volume;
    }
    for (const auto& [centre, volume] : centres) middle_ = middle_ + volume / total * centre;
    Vec3 moments;
    for (const auto& [centre, volume] : centres)
      moments = moments + volume * (centre.z - middle_.z) * (centre - middle_);
    if (centres.size() > 1) direction_ = 1 / moments.z * moments;
  }

  Vec2 at(double z_mm) const {
    const Vec3 point = middle_ + (z_mm - middle_.z) * direction_;
    return {point.x, point.y};
  }
  Vec3 middle() const { return middle_; }

 private:
  Vec3 middle_;
  Vec3 direction_{0, 0, 1};
};

Polygon oval_outline(Vec2 centre, Vec2 radius) {
  constexpr int kVertices = 32;
  Polygon outline;
  for (int i = 0; i < kVertices; ++i) {
    const double angle = 2 * std::numbers::pi * i / kVertices;
    outline.push_back({centre.x + radius.x * std::cos(angle), centre.y + radius.y * std::sin(angle)});
  }
  return outline;
}

}  // namespace

Structure surrogate_urethra(const Structure& gland, double diameter_mm) {
  const GlandAxis axis(gland);
  Structure urethra{.name = "Surrogate urethra", .slices = gland.slices};
  for (Slice& slice : urethra.slices)
    slice.polygons = {oval_outline(axis.at(slice.z_mm), {diameter_mm / 2, diameter_mm / 2})};
  return urethra;
}

Structure surrogate_rectum(const Structure& gland, double gap_mm) {
  constexpr Vec2 kRadiusMm{15, 12};
  constexpr double kBeyondGlandMm = 10;
  constexpr double kSteepestWall = 0.4;
  std::vector<Vec3> backs;
  for (const Slice& slice : gland.slices) backs.push_back({0, bounding_box(slice).high.y, slice.z_mm});

  Structure rectum{.name = "Surrogate rectum", .slices = gland.slices};
  std::vector<Slice>& slices = rectum.slices;
  const auto moved = [](const Slice& end, double side) {
    const double step = side * (end.z_high_mm - end.z_low_mm);
    return side > 0 ? Slice{end.z_mm + step, end.z_high_mm, end.z_high_mm + step}
                    : Slice{end.z_mm + step, end.z_low_mm + step, end.z_low_mm};
  };
  // The last micrometre keeps rounding from deciding on a whole slice.
  const Box box = bounding_box(gland);
  while (slices.back().z_high_mm < box.high.z + kBeyondGlandMm - 1e-3) slices.push_back(moved(slices.back(), 1));
  while (slices.front().z_low_mm > box.low.z - kBeyondGlandMm + 1e-3)
    slices.insert(slices.begin(), moved(slices.front(), -1));

  const double midline = GlandAxis(gland).middle().x;
  for (Slice& slice : slices) {
    // An ultrasound probe holds the rectum out of the needles' way.
    double wall = box.high.y - gap_mm;
    for (const Vec3 back : backs) wall = std::max(wall, back.y - kSteepestWall * std::abs(back.z - slice.z_mm));
    slice.polygons = {oval_outline({midline, wall + gap_mm + kRadiusMm.y}, kRadiusMm)};
  }
  return rectum;
}

bool is_surrogate(std::string_view structure_name) { return name_key(structure_name).starts_with("surrogate"); }

std::string surrogate_organs(const Anatomy& anatomy) {
  std::string names = anatomy.urethra && is_surrogate(anatomy.urethra->name) ? "urethra" : "";
  if (anatomy.rectum && is_surrogate(anatomy.rectum->name)) names += names.empty() ? "rectum" : " rectum";
  return names;
}

}  // namespace seedplan
