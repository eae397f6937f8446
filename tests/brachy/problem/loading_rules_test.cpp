#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"
#include "brachy/case/blocking.hpp"
#include "brachy/case/broken_rules.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/problem/point_doses.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

// Holes at x = -5, 0 and 5, each with five places 5 mm apart.
Case three_holes(const ImplantRules& rules) {
  Case input{.prescription_gy = 100, .seed_types = {{"unit", DoseTable{{1}, {100}}}}, .rules = rules};
  for (const double x : {-5, 0, 5}) {
    for (const double z : {0, 5, 10, 15, 20}) input.positions_mm.push_back({x, 0, z});
  }
  input.point_groups = {{.points_mm = {{0, 5, 0}}, .lower = {0.04}}};
  input.needle_template = NeedleTemplate{{-5, 0}, 5};
  return input;
}

std::vector<PlacedSeed> seeds_at(const Case& input, const std::vector<int>& positions) {
  std::vector<PlacedSeed> seeds;
  for (const int position : positions) seeds.push_back({input.positions_mm[position]});
  return seeds;
}

std::string conflict_of(const ImplantRules& rules) {
  try {
    make_layout(three_holes(rules)).feasible_selection();
  } catch (const InfeasibleError& error) {
    return error.what();
  }
  return "";
}

using Lines = std::vector<std::string>;

TEST_CASE("every broken rule is listed, with its needles") {
  const Case input = three_holes({.max_needles = 1,
                                  .max_seeds = 4,
                                  .min_seeds_per_needle = 3,
                                  .no_back_to_back = true,
                                  .blocked_positions = {6},
                                  .max_seeds_per_needle = 2,
                                  .strand_pitch_mm = 10,
                                  .mirror_x_mm = 0,
                                  .min_needle_distance_mm = 6});
  CHECK(broken_rules(input, seeds_at(input, {0, 2, 4, 5, 6})) ==
        Lines{"it has 5 seeds, more than the limit of 4", "it has 2 needles, more than the limit of 1",
              "1 needle holds fewer than 3 seeds: a1", "1 needle holds more than 2 seeds: A1",
              "1 needle holds seeds back to back: a1", "1 needle is not one strand at 10 mm: a1",
              "1 needle has a seed at a blocked position: a1", "1 needle has no mirror image about x = 0 mm: A1",
              "2 needles are less than 6 mm from another: A1, a1"});
  // Seeds off any grid show no needles.
  CHECK(broken_rules(input, std::vector<PlacedSeed>{{{0.13, 0.41, 0}}, {{3.37, 1.93, 4}}, {{1.71, 7.07, 9}}}).empty());
}

TEST_CASE("the layout and the seeds' geometry agree on which plans meet the rules") {
  int allowed = 0;
  for (int seed = 0; seed < 150; seed += kStride) {
    const Case input = random_loading_case(seed);
    const Layout layout = make_layout(input);
    const int positions = static_cast<int>(input.positions_mm.size());
    Random random(seed);
    for (int trial = 0; trial < 100; ++trial) {
      std::vector<Seed> seeds;
      std::vector<PlacedSeed> placed;
      for (int count = random.below(5); count > 0; --count) {
        const Seed one{random.below(positions), random.below(static_cast<int>(input.seed_types.size()))};
        const int twin = layout.column_of(one) ? layout.candidates[*layout.column_of(one)].twin : -1;
        seeds.push_back(one);
        if (twin >= 0 && random.below(8) > 0) seeds.push_back(layout.candidates[twin].seed);
      }
      for (const Seed one : seeds) placed.push_back({input.positions_mm[one.position], one.type});
      const Selection selection = layout.selection_of(seeds);
      const bool meets = selection.size() == seeds.size() && !layout.broken_rule(selection);
      INFO("case ", seed, ", trial ", trial);
      CHECK(meets == broken_rules(input, placed).empty());
      allowed += static_cast<int>(meets && seeds.size() > 1);
    }
  }
  CHECK(allowed > 300 / kStride);
}

TEST_CASE("loading rules are called conflicting exactly where enumeration finds no plan with a seed") {
  int conflicts = 0;
  for (int seed = 0; seed < 200; seed += kStride) {
    Case input = random_loading_case(seed);
    input.rules.min_seeds = std::max(input.rules.min_seeds, 1);
    input.point_groups.resize(1);
    const Problem problem = make_problem(input, {});
    CAPTURE(seed);
    if (std::isinf(enumerated_optimum(problem).penalty)) {
      CHECK_THROWS_AS(problem.layout().feasible_selection(), InfeasibleError);
      ++conflicts;
    } else {
      CHECK_FALSE(problem.layout().broken_rule(problem.layout().feasible_selection()).has_value());
    }
  }
  CHECK(conflicts > 15 / kStride);
}

TEST_CASE("rules that conflict are named") {
  CHECK(conflict_of({.min_seeds = 10, .strand_pitch_mm = 10}) ==
        "the minimum of 10 seeds conflicts with strands at 10 mm: only 9 seeds fit");
  CHECK(conflict_of({.min_seeds_per_needle = 3, .max_seeds_per_needle = 2}) ==
        "the rules conflict: no needle can be loaded with at least 3 seeds in each needle and at most 2 seeds in each "
        "needle");
  CHECK(conflict_of({.no_back_to_back = true, .strand_pitch_mm = 5}) ==
        "strands at 5 mm conflict with no seeds back to back");
  CHECK(conflict_of({.strand_pitch_mm = 7}).starts_with("strands at 7 mm conflict with the planes"));
  CHECK(conflict_of({.mirror_x_mm = 1}).starts_with("the mirror at x = 1 mm conflicts with the open positions"));
  CHECK(conflict_of({.max_seeds = 3, .min_seeds = 3, .mirror_x_mm = 2.5}) ==
        "the minimum of 3 seeds conflicts with the limit of 3 seeds and the mirror at x = 2.5 mm");
  CHECK(conflict_of({.min_seeds = 11, .min_needle_distance_mm = 6}) ==
        "the minimum of 11 seeds conflicts with needles 6 mm apart: at most 10 seeds fit");
}

TEST_CASE("a needle through an organ is named, and a structure blocks what lies behind it") {
  Case input = three_holes({});
  const Structure ring{1, "Urethra", {{7, 6, 8, {{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}}}}};
  input.anatomy.urethra = ring;
  CHECK(organ_crossings(input, seeds_at(input, {4, 5, 6})).empty());
  CHECK(organ_crossings(input, seeds_at(input, {4, 5, 8})) == Lines{"1 needle passes through the urethra: a1"});
  CHECK(block_behind(input, ring) == 3);
  CHECK(block_column(input, 5) == 5);
  CHECK(input.rules.blocked_positions == std::vector{7, 8, 9, 10, 11, 12, 13, 14});
}

TEST_CASE("loading rules and displaced points survive a case file") {
  for (int seed = 0; seed < 30; ++seed) {
    Case input = random_loading_case(seed);
    input.placement_errors = {3, 0.5};
    const Case read = parse_case(case_json(input).dump(), "case.json");
    CHECK(read.placement_errors == input.placement_errors);
    CHECK(read.rules.strand_pitch_mm == input.rules.strand_pitch_mm);
    CHECK(read.rules.mirror_x_mm == input.rules.mirror_x_mm);
    CHECK(read.rules.max_seeds_per_needle == input.rules.max_seeds_per_needle);
    CHECK(read.rules.min_needle_distance_mm == input.rules.min_needle_distance_mm);
    const std::vector<Seed> seeds{{0, 0}, {3, 0}};
    CHECK(plan_penalty(read, {ModelKind::least_deviation}, seeds) ==
          plan_penalty(input, {ModelKind::least_deviation}, seeds));
  }
}

TEST_CASE("displaced points see each needle and seed off by the stated errors") {
  // Far away along x, a dose of 1e8 / r^2 gives a seed's error in x.
  const std::vector<SeedType> types{{"unit", DoseTable{{1}, {1e8}}}};
  const std::vector<PointGroup> groups{
      {.points_mm = std::vector<Vec3>(20'000, {1e4, 0, 0}), .displacement = Displacement{{2, 1}, 7}}};
  const PointDoses doses(groups, types);
  const auto covariance = [&](Vec3 first, Vec3 second) {
    const std::vector<double> a = doses.total(std::vector<PlacedSeed>{{first}});
    const std::vector<double> b = doses.total(std::vector<PlacedSeed>{{second}});
    double sum = 0;
    for (std::size_t p = 0; p < a.size(); ++p) sum += (1e4 - 1e4 / std::sqrt(a[p])) * (1e4 - 1e4 / std::sqrt(b[p]));
    return sum / static_cast<double>(a.size());
  };
  CHECK(std::abs(covariance({0, 0, 0}, {0, 0, 0}) - 5) < 0.2);
  CHECK(std::abs(covariance({0, 0, 0}, {0, 0, 10}) - 4) < 0.2);
  CHECK(std::abs(covariance({0, 0, 0}, {0, 5, 0})) < 0.2);
}

}  // namespace
}  // namespace seedplan::testing
