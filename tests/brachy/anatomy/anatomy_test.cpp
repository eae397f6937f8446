#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/margin.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/anatomy/sampling.hpp"
#include "brachy/case/blocking.hpp"
#include "brachy/case/case_builder.hpp"
#include "brachy/case/phantom.hpp"
#include "brachy/io/dicom/organs.hpp"

namespace seedplan {
namespace {

Polygon square_at(double x, double y, double half) {
  return {{x - half, y - half}, {x + half, y - half}, {x + half, y + half}, {x - half, y + half}};
}

/// Slabs of 2 mm from z = 0 up.
Structure prism_of(const std::vector<Polygon>& polygons, int slabs) {
  Structure prism{1, "prism", {}};
  for (int i = 0; i < slabs; ++i) prism.slices.push_back({2.0 * i + 1, 2.0 * i, 2.0 * i + 2, polygons});
  return prism;
}

const PointGroup& group_of_kind(const Case& input, PointKind kind) {
  return *std::ranges::find(input.point_groups, kind, &PointGroup::kind);
}

TEST_CASE("areas follow the even-odd rule, whatever the winding") {
  Polygon hole = square_at(0, 0, 5);
  CHECK(area_mm2({0, 0, 1, {square_at(0, 0, 10), hole}}) == doctest::Approx(300));
  std::ranges::reverse(hole);
  const Slice slice{0, 0, 1, {hole, square_at(0, 0, 10), square_at(0, 0, 1), square_at(30, 0, 2)}};
  CHECK(area_mm2(slice) == doctest::Approx(400 - 100 + 4 + 16));
  CHECK(centroid(slice).x == doctest::Approx(30.0 * 16 / 320));
  CHECK(contains(slice, {0, 0}));
  CHECK(!contains(slice, {3, 0}));
  CHECK(contains(slice, {7, 0}));
  CHECK(!contains(slice, {20, 0}));
  CHECK(area_mm2({0, 0, 1, {{{0, 0}, {10, 10}, {0, 10}, {10, 0}}}}) == doctest::Approx(50).epsilon(0.001));
}

TEST_CASE("the distance to a structure is measured in three dimensions") {
  const Structure cube = prism_of({square_at(0, 0, 5)}, 5);
  CHECK(distance_to(cube, {1, 1, 3}) == 0);
  CHECK(distance_to(cube, {8, 0, 3}) == doctest::Approx(3));
  CHECK(distance_to(cube, {8, 0, 14}) == doctest::Approx(5));
  CHECK(distance_to(cube, {0, 0, -2}) == doctest::Approx(2));
  CHECK(std::isinf(distance_to({}, {})));
}

TEST_CASE("a volume sample is inside, even and complete") {
  Structure structure = prism_of({square_at(0, 0, 20), square_at(0, 0, 5)}, 10);
  structure.slices.back().z_high_mm = 25;
  const VolumeSample sample = sample_volume(structure, 1);
  const auto count = static_cast<double>(sample.points_mm.size());
  CHECK(count * sample.volume_cc.front() == doctest::Approx(37.5));
  CHECK(count == doctest::Approx(37500).epsilon(0.01));
  CHECK(std::ranges::all_of(sample.points_mm, [&](Vec3 point) { return contains(structure, point); }));
  for (const Vec3 centre : {Vec3{12, 0, 10}, Vec3{-11, 10, 17}}) {
    const auto in_ball = std::ranges::count_if(sample.points_mm, [&](Vec3 p) { return distance(p, centre) < 6; });
    CHECK(static_cast<double>(in_ball) == doctest::Approx(4 * std::numbers::pi * 72).epsilon(0.03));
  }
  CHECK(sample_volume(structure, 1, 1).points_mm.front() != sample.points_mm.front());
  CHECK(!sample_volume(prism_of({square_at(0, 0, 0.1)}, 1), 5).points_mm.empty());
}

TEST_CASE("a margin grows a cube as Steiner's formula says") {
  const Structure cube = prism_of({square_at(0, 0, 15)}, 15);
  constexpr double kPi = std::numbers::pi;
  CHECK(volume_cc(with_margin(cube, {4, 4})) ==
        doctest::Approx((27000 + 6 * 900 * 4 + 3 * 30 * kPi * 16 + 4 * kPi * 64 / 3) / 1000).epsilon(0.005));
  const Box box = bounding_box(with_margin(cube, {4, 0}));
  CHECK(contains(with_margin(cube, {4, 0}), {10, 14.9, 15}));
  CHECK(!contains(with_margin(cube, {4, 0}), {10, 15.1, 15}));
  CHECK(box.low.y == doctest::Approx(-19).epsilon(0.01));
  CHECK(box.high.x == doctest::Approx(19).epsilon(0.01));
  CHECK(box.low.z == doctest::Approx(-4));

  const Structure rectum = prism_of({square_at(21, 10, 5)}, 15);
  CHECK(contains(with_margin(cube, {4, 4}, rectum), {18, 10, 15}));
  CHECK(!contains(with_margin(cube, {4, 0}, rectum), {18, 10, 15}));
  const Structure ring = with_margin(prism_of({square_at(0, 0, 15), square_at(0, 0, 8)}, 15), {3, 3});
  CHECK(contains(ring, {6, 0, 15}));
  CHECK(!contains(ring, {4, 0, 15}));
}

TEST_CASE("each direction can have its own margin") {
  const Structure cube = prism_of({square_at(0, 0, 15)}, 15);
  const Structure grown = with_margin(
      cube, {.posterior_mm = 1, .anterior_mm = 2, .left_mm = 3, .right_mm = 4, .superior_mm = 5, .inferior_mm = 6});
  const Vec3 middle{0, 0, 15};
  for (const Vec3 to_face : {Vec3{0, 16, 0}, {0, -17, 0}, {18, 0, 0}, {-19, 0, 0}, {0, 0, 20}, {0, 0, -21}}) {
    CHECK(contains(grown, middle + 0.995 * to_face));
    CHECK(!contains(grown, middle + 1.005 * to_face));
  }
  CHECK(volume_cc(with_margin(cube, {.inferior_mm = 5})) == doctest::Approx(0.9 * 35).epsilon(0.005));
}

TEST_CASE("specks move neither the template, a margin nor an organ's points") {
  const Structure clean = prism_of({square_at(0, 0, 15)}, 15);
  Structure specked = clean;
  specked.slices[3].polygons.push_back(square_at(40, 0, 0.5));
  specked.slices.push_back({50, 49, 51, {square_at(3, 3, 0.5)}});
  CHECK(build_case({specked}).positions_mm == build_case({clean}).positions_mm);
  CHECK(volume_cc(with_margin(specked, {4, 4})) == volume_cc(with_margin(clean, {4, 4})));

  Structure rectum = prism_of({square_at(0, 35, 10)}, 15);
  for (Slice& slice : rectum.slices) slice.polygons.push_back(square_at(0, 17, 0.5));
  const Case input = build_case({.target = clean, .rectum = rectum});
  CHECK(group_of_kind(input, PointKind::rectum).points_mm.at(0).y == 25);

  Structure tapering = clean;
  for (const double z : {31, 33, 35, 37}) tapering.slices.push_back({z, z - 1, z + 1, {square_at(0, 0, 0.5)}});
  CHECK(without_specks(tapering).slices.size() == tapering.slices.size());
}

TEST_CASE("organs are known by their names in many languages") {
  using enum Organ;
  for (const char* name : {"PROSTATE", "Próstata", "prostaat", "ПРОСТАТА", "Προστάτης", "Gruczoł krokowy"}) {
    CHECK_MESSAGE(name_fit(name, target) == NameFit::exact, name);
  }
  for (const char* name : {"URÈTRE", "Ure\u0300tre", "Harnröhre", "uretra", "Cewka moczowa", "Urinrör"}) {
    CHECK_MESSAGE(name_fit(name, urethra) == NameFit::exact, name);
  }
  for (const char* name : {"Rektum", "RETTO", "Recto", "Ändtarm", "Konečník", "Прямая кишка"}) {
    CHECK_MESSAGE(name_fit(name, rectum) == NameFit::exact, name);
  }
  CHECK(name_fit("CTV_Prostate", target) == NameFit::close);
  CHECK(name_fit("PTV 145Gy", target) == NameFit::likely);
  CHECK(name_fit("HR-CTV", target) == NameFit::doubtful);
  CHECK(name_fit("Prostatic urethra", target) == NameFit::doubtful);
  CHECK(name_fit("evit_rectum", rectum) == NameFit::doubtful);
  CHECK(name_fit("RectalWall", rectum) == NameFit::doubtful);
  CHECK(name_fit("Urethra_Prostatc", urethra) == NameFit::close);
  CHECK(name_fit("Ureter", urethra) == NameFit::none);
  CHECK(name_fit("Correction", rectum) == NameFit::none);
  CHECK(name_fit("", target) == NameFit::none);
}

TEST_CASE("holes are named as on a template") {
  const NeedleTemplate grid = centred_template(0, -20, 10, 5);
  CHECK(grid.hole_name({0, 10}) == "D1");
  CHECK(grid.hole_name({-5, -5}) == "c2.5");
  CHECK(grid.hole_name({1.234, -5}) == "1.23,-5");
  CHECK(grid.hole_at("c2.5") == Vec2{-5, -5});
  CHECK(grid.hole_at("-5, 7.5") == Vec2{-5, 7.5});
  CHECK(centred_template(0, -41, 10, 5).hole_name({-40, 10}) == "A1");
  for (const char* wrong : {"", "c", "c2.3", "5", "cnan", "l1e308", "1e308,-1e308"}) {
    CHECK_THROWS_AS((void)grid.hole_at(wrong), InputError);
  }
}

TEST_CASE("a phantom becomes the paper's case") {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Anatomy anatomy = phantom_anatomy({.volume_cc = 40, .rng_seed = seed});
    const Structure& gland = anatomy.target.value();
    CHECK(volume_cc(gland) == doctest::Approx(40).epsilon(0.002));
    const Case input = build_case(anatomy);
    CHECK(static_cast<double>(input.positions_mm.size()) == doctest::Approx(320).epsilon(0.1));
    const std::vector<Vec3>& uniformity = group_of_kind(input, PointKind::uniformity).points_mm;
    CHECK(std::ranges::all_of(input.positions_mm, [&](Vec3 xyz) {
      return contains(gland, xyz) && !contains(anatomy.urethra.value(), xyz) &&
             std::ranges::none_of(uniformity, [&](Vec3 point) { return distance(point, xyz) < 1; }) &&
             template_of(input).hole_name({xyz.x, xyz.y}).find(',') == std::string::npos;
    }));
    const std::vector<Vec3>& urethra = group_of_kind(input, PointKind::urethra).points_mm;
    const std::vector<Vec3>& rectum = group_of_kind(input, PointKind::rectum).points_mm;
    REQUIRE(urethra.size() == rectum.size());
    for (std::size_t plane = 0; plane < urethra.size(); ++plane) {
      CHECK(urethra[plane].z == doctest::Approx(urethra[0].z + 5.0 * plane));
      CHECK(contains(anatomy.urethra.value(), urethra[plane]));
      const double front = bounding_box(*slice_at(anatomy.rectum.value(), rectum[plane].z)).low.y;
      CHECK(std::abs(rectum[plane].y - front) < 0.5);
    }
  }
}

TEST_CASE("a clearance blocks near positions and those behind the organ") {
  Case input;
  input.anatomy.urethra = Structure{2, "urethra", {{1, 0, 2, {square_at(0, 0, 2)}}}};
  input.positions_mm = {{4, 0, 1}, {6, 0, 1}, {0, 0, 20}, {0, 0, -20}};
  CHECK(!keep_clear_of(input, PointKind::rectum, 3));
  CHECK(keep_clear_of(input, PointKind::urethra, 3));
  CHECK(input.rules.blocked_positions == std::vector{0, 2});
  CHECK(block_hole(input, {0, 0}) == 2);
  CHECK(input.rules.blocked_positions == std::vector{0, 2, 3});
}

}  // namespace
}  // namespace seedplan
