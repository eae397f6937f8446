#include "brachy/io/dicom/roi.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/random.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

struct TestEllipsoid {
  Vec3 centre;
  Vec3 radii;

  bool holds(Vec3 point) const {
    const Vec3 offset = point - centre;
    return length({offset.x / radii.x, offset.y / radii.y, offset.z / radii.z}) < 1;
  }
  double volume_cc() const { return 4 * std::numbers::pi / 3000 * radii.x * radii.y * radii.z; }
};

TestEllipsoid random_ellipsoid(Random& random) {
  return {{random.uniform(-50, 50), random.uniform(-50, 50), random.uniform(-500, 500)},
          {random.uniform(18, 26), random.uniform(12, 18), random.uniform(15, 22)}};
}

/// Outlines in planes 1.5 mm apart, found by bisection along rays from the middle of each section.
Roi drawn_in(const TestEllipsoid& solid, const Frame& planes) {
  constexpr int kVertices = 48;
  const Vec3 n = planes.z_axis;
  const Vec3 r = solid.radii;
  const Vec3 toward_pole{n.x * r.x * r.x, n.y * r.y * r.y, n.z * r.z * r.z};
  Roi roi{1, "Prostate"};
  for (int plane = -20; plane < 20; ++plane) {
    const Vec3 middle = solid.centre + (1.5 * plane + 0.6) / dot(toward_pole, n) * toward_pole;
    if (!solid.holds(middle)) continue;
    std::vector<Vec3>& outline = roi.outlines.emplace_back();
    for (int i = 0; i < kVertices; ++i) {
      const double turn = 2 * std::numbers::pi * i / kVertices;
      const Vec3 ray = planes.to_patient({std::cos(turn), std::sin(turn), 0});
      Vec3 vertex = middle;
      for (int halvings = 0; halvings < 16; ++halvings) {
        const Vec3 further = vertex + std::ldexp(16, -halvings) * ray;
        if (solid.holds(further)) vertex = further;
      }
      outline.push_back(vertex);
    }
  }
  return roi;
}

Roi scrambled(const Roi& roi, Random& random) {
  std::vector<int> order(roi.outlines.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  order.push_back(order.front());  // Saved twice.
  Roi result{roi.number, roi.name};
  for (const int index : order) {
    std::vector<Vec3>& outline = result.outlines.emplace_back(roi.outlines[index]);
    std::rotate(outline.begin(), outline.begin() + random.below(static_cast<int>(outline.size())), outline.end());
    if (random.below(2) == 0) std::ranges::reverse(outline);
  }
  return result;
}

Frame turned_about_x_and_y(double first, double second) {
  const Vec3 x{std::cos(second), 0, -std::sin(second)};
  const Vec3 z = std::cos(first) * Vec3{std::sin(second), 0, std::cos(second)} + Vec3{0, -std::sin(first), 0};
  return {x, cross(z, x), z};
}

struct TargetFigures {
  Frame frame;
  double volume_cc = 0;
  double v100 = 0;
  double d90 = 0;
};

TargetFigures figures_on(const Roi& roi, const std::vector<Vec3>& seeds_mm) {
  const ChosenAnatomy chosen = choose_anatomy({.rois = {roi}, .plane_spacing_mm = usual_plane_spacing({roi})});
  const Case input{.prescription_gy = 145,
                   .seed_types = {make_seed_type({builtin_source("I125-6711"), 1.5})},
                   .anatomy = chosen.anatomy};
  std::vector<PlacedSeed> seeds;
  for (const Vec3 xyz : seeds_mm) seeds.push_back({chosen.frame.from_patient(xyz)});
  const Dvh dvh = evaluate(input, seeds, {.brief = true}).structures.at(0).dvh;
  return {chosen.frame, dvh.volume_cc(), 100 * dvh.share_at_least(145), dvh.dose_to_share(0.9) / 1.45};
}

TEST_CASE("winding, vertex order, plane order and the axis of contouring leave the figures unchanged") {
  constexpr double kQuarter = std::numbers::pi / 2;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Random random(seed);
    const TestEllipsoid solid = random_ellipsoid(random);
    std::vector<Vec3> seeds(12);
    for (Vec3& xyz : seeds) xyz = solid.centre + 7 * Vec3{random.normal(), random.normal(), random.normal()};
    const TargetFigures axial = figures_on(drawn_in(solid, {}), seeds);
    CHECK(axial.volume_cc == doctest::Approx(solid.volume_cc()).epsilon(0.006));
    for (const Frame& planes : {Frame{}, turned_about_x_and_y(kQuarter, 0), turned_about_x_and_y(0, kQuarter),
                                turned_about_x_and_y(random.uniform(-0.4, 0.4), random.uniform(-0.4, 0.4)),
                                turned_about_x_and_y(random.uniform(1, 2), random.uniform(-1, 1))}) {
      INFO("seed ", seed, ", normal ", planes.z_axis.x, " ", planes.z_axis.y, " ", planes.z_axis.z);
      const Roi roi = drawn_in(solid, planes);
      const TargetFigures plain = figures_on(roi, seeds);
      CHECK(plain.volume_cc == doctest::Approx(axial.volume_cc).epsilon(0.005));
      CHECK(std::abs(plain.v100 - axial.v100) < 0.5);
      CHECK(std::abs(plain.d90 - axial.d90) < 0.7);
      CHECK(distance(plain.frame.z_axis, is_transverse(planes) ? planes.z_axis : Vec3{0, 0, 1}) < 1e-6);

      const TargetFigures other = figures_on(scrambled(roi, random), seeds);
      CHECK(other.volume_cc == doctest::Approx(plain.volume_cc).epsilon(1e-6));
      CHECK(std::abs(other.v100 - plain.v100) < 0.2);
      CHECK(std::abs(other.d90 - plain.d90) < 0.3);
      CHECK(distance(other.frame.y_axis, plain.frame.y_axis) < 1e-6);
    }
  }
}

TEST_CASE("reslicing keeps holes and separate parts, at any angle") {
  const auto ring = [](double z, double half) {
    return std::vector<Vec3>{{-half, -half, z}, {half, -half, z}, {half, half, z}, {-half, half, z}};
  };
  Roi roi;
  for (const double z : {0, 2, 4, 6, 8, 30, 32, 34}) roi.outlines.insert(roi.outlines.end(), {ring(z, 10), ring(z, 5)});
  for (const double angle : {0.05, 0.7, std::numbers::pi / 2}) {
    const Frame frame = turned_about_x_and_y(angle, angle / 3);
    const Structure structure = structure_in(roi, frame, 2).value();
    CHECK(volume_cc(structure) == doctest::Approx(0.3 * 16).epsilon(0.03));
    for (const double z : {4, 32}) {
      CHECK(contains(structure, frame.from_patient({7.5, 1, z})));
      CHECK(!contains(structure, frame.from_patient({1, 1, z})));
    }
    CHECK(!contains(structure, frame.from_patient({7.5, 1, 20})));
  }
}

}  // namespace
}  // namespace seedplan
