#include "brachy/evaluation/evaluation.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "brachy/case/needles.hpp"
#include "brachy/evaluation/robustness.hpp"

namespace seedplan {
namespace {

/// A 30 mm cube, and seeds whose dose is 100 Gy at 10 mm and follows the inverse square: isodoses are spheres.
Case cube_case() {
  Case input{.prescription_gy = 100, .seed_types = {{"", DoseTable{{1}, {10000}}}}};
  Structure& cube = input.anatomy.target.emplace();
  for (int plane = 0; plane < 6; ++plane) {
    const double z = -12.5 + 5 * plane;
    cube.slices.push_back({z, z - 2.5, z + 2.5, {{{-15, -15}, {15, -15}, {15, 15}, {-15, 15}}}});
  }
  return input;
}

double sphere_cc(double radius_mm) { return 4 * std::numbers::pi / 3 * std::pow(radius_mm, 3) / 1000; }
doctest::Approx about(double value, double tolerance) { return doctest::Approx(value).scale(0).epsilon(tolerance); }

TEST_CASE("evaluation: one seed in a cube gives the volumes of spheres") {
  const std::vector<PlacedSeed> seeds{{{0, 0, 0}, 0}};
  const Evaluation result =
      evaluate(cube_case(), seeds, {{parse_goal("target D1cc >= 250"), parse_goal("rectum D2cc <= 80")}});
  const StructureDose& target = *result.find("target");
  CHECK(target.dvh.volume_cc() == about(27, 1e-9));
  CHECK(target.values[0].value == about(100 * sphere_cc(10) / 27, 0.005));
  CHECK(target.values[2].value == about(100 * sphere_cc(std::sqrt(50)) / 27, 0.01));
  CHECK(result.goals[0].value.value() == about(100 * std::pow(sphere_cc(10), 2.0 / 3), 0.01));
  CHECK(result.goals[0].met());
  CHECK_FALSE(result.goals[1].value);
  CHECK_FALSE(result.goals[1].met());
  CHECK(result.isodose_volumes->v100_cc == about(sphere_cc(10), 0.005));
  CHECK(result.indices->conformity == about(sphere_cc(10) / 27, 0.005));
  CHECK(result.indices->conformation_number == about(sphere_cc(10) / 27, 0.01));
  CHECK(result.indices->homogeneity == about(1 - std::pow(1.5, -1.5), 0.015));
  const double discs_mm2 = 2 * std::numbers::pi * (200 - 2.5 * 2.5 - 7.5 * 7.5);
  CHECK(result.coverage->lower_percent == about(100 * discs_mm2 / (6 * 900), 0.003));
  CHECK_FALSE(result.total_strength_u);
}

TEST_CASE("evaluation: dose outside the target lowers the conformation number") {
  const std::vector<PlacedSeed> on_a_face{{{15, 0, 0}, 0}};
  const Evaluation result = evaluate(cube_case(), on_a_face);
  CHECK(result.indices->conformation_number == about(0.5 * 0.5 * sphere_cc(10) / 27, 0.015));
}

TEST_CASE("evaluation: a dose exactly on a bound is in bounds, and implanted seeds count") {
  Case input = cube_case();
  input.implanted = {{{0, 0, 0}, 0}};
  input.point_groups = {{PointKind::contour, "", {{10, 0, 0}, {11, 0, 0}, {5, 0, 0}}, {1}, {4}},
                        {PointKind::contour, "", {{4, 0, 0}}, {1}, {4}}};
  const Evaluation result = evaluate(input, {}, {.brief = true});
  REQUIRE(result.groups.size() == 1);
  CHECK(result.groups[0].percent_below == 25);
  CHECK(result.groups[0].percent_above == 25);
  CHECK(result.seeds == 1);
  CHECK(result.needles == 0);
}

TEST_CASE("evaluation: an empty plan covers nothing") {
  const Evaluation result = evaluate(cube_case(), {});
  CHECK(result.coverage->lower_percent == 0);
  CHECK(result.coverage->upper_percent == 100);
  CHECK(result.indices->conformation_number == 0);
}

TEST_CASE("needles: seeds are grouped and loaded from the tip") {
  std::vector<PlacedSeed> seeds{{{5, 0, 0}}, {{0, 10, 5}}, {{5.004, 0, 20}}, {{4.996, 0, 5}}};
  const std::vector<LoadedNeedle> needles = needles_of(seeds);
  REQUIRE(needles.size() == 2);
  CHECK(needles[0].loading() == "S--SS");
  CHECK(needles[1].loading() == "S");
  CHECK(lie_on_a_grid(seeds));
  seeds.push_back({{1.37, 3.11, 0}});
  CHECK_FALSE(lie_on_a_grid(seeds));
}

TEST_CASE("robustness: needles move whole, with the spread asked for") {
  const std::vector<PlacedSeed> needle{{{0, 0, 10}}, {{0, 0, 0}}};
  Random random(3);
  double squares = 0;
  double worst_stretch = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    const std::vector<PlacedSeed> moved = displace_seeds(needle, {3, 0}, random);
    worst_stretch = std::max(worst_stretch, distance(moved[0].xyz_mm - moved[1].xyz_mm, {0, 0, 10}));
    squares += dot(moved[1].xyz_mm, moved[1].xyz_mm);
  }
  CHECK(worst_stretch < 1e-9);
  CHECK(std::sqrt(squares / 12000) == about(3, 0.03));
}

TEST_CASE("robustness: the random seed fixes the result, and implanted seeds stay") {
  Case input = cube_case();
  const std::vector<PlacedSeed> seeds{{{15, 0, 0}, 0}};
  const std::vector<Goal> goals{parse_goal("target V100 >= 7.76")};  // Half of the sphere: a toss-up.
  const Robustness first = test_robustness(input, seeds, goals, {.trials = 40});
  CHECK(first.spreads[0].mean == test_robustness(input, seeds, goals, {.trials = 40}).spreads[0].mean);
  CHECK(first.spreads[0].mean != test_robustness(input, seeds, goals, {.trials = 40, .rng_seed = 2}).spreads[0].mean);
  CHECK(first.spreads[0].sd > 1);
  CHECK(first.goals[0].percent_met == about(50, 0.4));
  input.implanted = seeds;
  CHECK(test_robustness(input, {}, {}, {.trials = 3}).spreads[0].sd < 1e-12);
}

}  // namespace
}  // namespace seedplan
