#include "brachy/case/phantom.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

/// A gland in units of its half-width. `height` runs from -1 at the apex to 1 at the base, and angles start at +y.
class GlandForm {
 public:
  GlandForm(Random& random, bool mirrored)
      : depth_(random.uniform(0.68, 0.86)),
        length_(random.uniform(0.78, 1.0)),
        taper_(random.uniform(0.08, 0.22)),
        flat_back_(random.uniform(0.04, 0.1)),
        bend_(random.uniform(-0.1, 0.05)) {
    const double skew = mirrored ? 0 : 1;
    lean_ = skew * random.uniform(-0.06, 0.06);
    for (Ripple& ripple : ripples_)
      ripple = {0.015 * random.normal(), skew * 0.02 * random.normal(), random.uniform(-1, 1)};
  }

  double length() const { return length_; }
  Vec2 middle(double height) const { return {lean_ * height, bend_ * height * height}; }
  /// The ends are blunt, as contoured glands are.
  double girth(double height) const {
    return std::sqrt(1 - 0.85 * std::pow(std::abs(height), 2.5)) * (1 + taper_ * height);
  }
  double half_depth(double height) const { return depth_ * girth(height); }

  Vec2 outline(double height, double angle) const {
    double radius = 1 - flat_back_ * std::cos(3 * angle);
    double waves = 2;
    for (const Ripple& ripple : ripples_) {
      radius +=
          (ripple.even * std::cos(waves * angle) + ripple.odd * std::sin(waves * angle)) * (1 + ripple.fade * height);
      waves += 1;
    }
    return {middle(height).x + girth(height) * radius * std::sin(angle),
            middle(height).y + half_depth(height) * radius * std::cos(angle)};
  }

 private:
  struct Ripple {
    double even = 0;
    double odd = 0;
    double fade = 0;
  };

  double depth_;
  double length_;
  double taper_;
  double flat_back_;
  double bend_;
  double lean_ = 0;
  std::array<Ripple, 3> ripples_;
};

/// To a hundredth of a millimetre, which also removes the last bits in which mathematical libraries differ.
double to_hundredths(double mm) { return std::round(mm * 100) / 100 + 0.0; }

template <typename Outline>
Slice ring(double z, double thickness, int vertices, Outline outline) {
  Polygon polygon;
  for (int i = 0; i < vertices; ++i) {
    const Vec2 vertex = outline(kTurn * i / vertices);
    polygon.push_back({to_hundredths(vertex.x), to_hundredths(vertex.y)});
  }
  return {z, z - thickness / 2, z + thickness / 2, {std::move(polygon)}};
}

Slice ellipse(double z, double thickness, Vec2 centre, Vec2 radius) {
  constexpr int kVertices = 24;
  return ring(z, thickness, kVertices, [&](double angle) {
    return Vec2{centre.x + radius.x * std::sin(angle), centre.y + radius.y * std::cos(angle)};
  });
}

double height_of(int slice, int slices) { return (2.0 * slice + 1) / slices - 1; }

Structure gland_of(const GlandForm& form, double half_width, int slices, double thickness) {
  constexpr int kVertices = 72;
  Structure gland{1, "Prostate", {}};
  for (int slice = 0; slice < slices; ++slice) {
    gland.slices.push_back(ring(slice * thickness, thickness, kVertices, [&](double angle) {
      const Vec2 unit = form.outline(height_of(slice, slices), angle);
      return Vec2{half_width * unit.x, half_width * unit.y};
    }));
  }
  return gland;
}

std::vector<Vec3> reflected_right_half(const std::vector<Vec3>& points) {
  constexpr double kOnMirrorMm = 0.02;
  std::vector<Vec3> both;
  for (const Vec3 point : points) {
    if (point.x > kOnMirrorMm) both.push_back({-point.x, point.y, point.z});
    if (point.x >= -kOnMirrorMm) both.push_back({point.x > kOnMirrorMm ? point.x : 0, point.y, point.z});
  }
  return both;
}

}  // namespace

Anatomy phantom_anatomy(const PhantomShape& shape) {
  Random random(shape.rng_seed);
  const GlandForm form(random, shape.mirrored);
  const double thickness = shape.slice_mm;

  // The length comes in whole slices, so the width is fitted to the volume afterwards.
  constexpr double kTrialWidthMm = 20;
  constexpr int kTrialSlices = 20;
  const double trial_cc =
      volume_cc(gland_of(form, kTrialWidthMm, kTrialSlices, 2 * kTrialWidthMm * form.length() / kTrialSlices));
  double half_width = kTrialWidthMm * std::cbrt(shape.volume_cc / trial_cc);
  const int slices = std::max(static_cast<int>(std::lround(2 * half_width * form.length() / thickness)), 2);
  half_width *= std::sqrt(shape.volume_cc / volume_cc(gland_of(form, half_width, slices, thickness)));
  Structure gland = gland_of(form, half_width, slices, thickness);

  const double urethra_radius = std::min(random.uniform(2.2, 3.0), 0.15 * half_width);
  const double urethra_side = (shape.mirrored ? 0 : 1) * random.uniform(-0.06, 0.06);
  const double urethra_bow = random.uniform(0.15, 0.35);
  Structure urethra{2, "Urethra", {}};
  for (int slice = 0; slice < slices; ++slice) {
    const double height = height_of(slice, slices);
    const double forwards = (0.1 + urethra_bow * height * height) * form.half_depth(height);
    const Vec2 centre{form.middle(height).x + urethra_side * form.girth(height), form.middle(height).y - forwards};
    urethra.slices.push_back(ellipse(slice * thickness, thickness, {half_width * centre.x, half_width * centre.y},
                                     {urethra_radius, urethra_radius}));
  }

  const Vec2 rectum_radius{random.uniform(13, 17), random.uniform(10, 13)};
  const double rectum_side = (shape.mirrored ? 0 : 1) * random.uniform(-2, 2);
  const double gap = random.uniform(2.5, 4.5);
  const double back = bounding_box(gland).high.y;
  const int beyond = static_cast<int>(std::ceil(5 / thickness));
  Structure rectum{3, "Rectum", {}};
  for (int slice = -beyond; slice < slices + beyond; ++slice) {
    // The wall follows the gland a little way forwards at its ends.
    const double here = bounding_box(gland.slices[std::clamp(slice, 0, slices - 1)]).high.y;
    const Vec2 centre{rectum_side, std::lerp(back, here, 0.3) + gap + rectum_radius.y};
    rectum.slices.push_back(ellipse(slice * thickness, thickness, centre, rectum_radius));
  }
  return {std::move(gland), std::move(urethra), std::move(rectum), {}};
}

void mirror_exactly(Case& input) {
  input.positions_mm = reflected_right_half(input.positions_mm);
  for (PointGroup& group : input.point_groups) {
    if (group.kind == PointKind::urethra || group.kind == PointKind::rectum) {
      for (Vec3& point : group.points_mm) point.x = 0;
    }
    group.points_mm = reflected_right_half(group.points_mm);
  }
}

}  // namespace seedplan
