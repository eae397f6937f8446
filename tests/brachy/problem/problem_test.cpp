#include "brachy/problem/problem.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

// Two needles of four places each. A seed gives 100 Gy at 1 mm, falling with the square of the distance.
Case two_needles() {
  Case input{.prescription_gy = 100, .seed_types = {{"unit", DoseTable{{1}, {100}}}}};
  for (const double x : {0.0, 5.0}) {
    for (const double z : {0.0, 5.0, 10.0, 15.0}) input.positions_mm.push_back({x, 0, z});
  }
  // From the first position these get 100, 25 and 4 Gy.
  input.point_groups = {
      {.kind = PointKind::urethra, .points_mm = {{0, 1, 0}}, .lower = {0.5}, .upper = {0.9}},
      {.kind = PointKind::contour, .points_mm = {{0, 2, 0}}, .lower = {0.3}, .upper = {0.5}},
      {.kind = PointKind::uniformity, .points_mm = {{0, 5, 0}, {0, -5, 0}}, .lower = {0.04}, .upper = {0.1}}};
  return input;
}

double first_seed_penalty(const Case& input, Model model) { return make_problem(input, model).penalty(Selection{0}); }

TEST_CASE("each model's penalty is the one worked out by hand") {
  const Case input = two_needles();
  CHECK(first_seed_penalty(input, {ModelKind::most_bounds_met}) == 2 + 1);
  CHECK(first_seed_penalty(input, {ModelKind::least_deviation}) == doctest::Approx(100 * 10 + 2 * 5));
  CHECK(first_seed_penalty(input, {ModelKind::norm, 1}) == doctest::Approx(30 + 15 + 3 + 3));
  CHECK(first_seed_penalty(input, {ModelKind::norm, 2}) == doctest::Approx(std::sqrt(900 + 225 + 9 + 9)));
  CHECK(first_seed_penalty(input, {ModelKind::norm, INFINITY}) == doctest::Approx(30));
  CHECK(first_seed_penalty(input, {ModelKind::norm, 1000}) == doctest::Approx(30));
}

TEST_CASE("a bound is missed only beyond the tolerance") {
  const PointGoal goal{100, 150, 2, 3};
  CHECK(goal.missed_weight(100 - 0.9e-6) == 0);
  CHECK(goal.missed_weight(100 - 1.1e-6) == 2);
  CHECK(goal.missed_weight(150 + 0.9e-6) == 0);
  CHECK(goal.missed_weight(150 + 1.1e-6) == 3);
}

TEST_CASE("costs and implanted seeds enter the penalty") {
  Case input = two_needles();
  input.rules.needle_cost = 10;
  input.rules.seed_cost = 0.5;
  CHECK(make_layout(input).cost(Selection{0, 1, 4}) == 21.5);
  input.implanted = {{{0, 0, 0}, 0}};
  CHECK(make_problem(input, {ModelKind::least_deviation}).penalty({}) == doctest::Approx(1010));
}

TEST_CASE("the penalty without a matrix equals the problem's") {
  for (int index = 0; index < 60; ++index) {
    const Case input = random_case(index, mixed_recipe(index, 8));
    const Problem problem = make_problem(input, mixed_model(index));
    const Optimum best = enumerated_optimum(problem);
    CHECK(plan_penalty(input, mixed_model(index), problem.layout().seeds_of(best.selection)) ==
          doctest::Approx(best.penalty).epsilon(1e-9));
  }
}

TEST_CASE("each implant rule refuses what it should") {
  Case input = two_needles();
  const auto broken = [&](const Selection& selection) {
    return make_layout(input).broken_rule(selection).value_or("");
  };
  CHECK(broken({0, 1, 2, 3, 4}).empty());
  CHECK(broken({0, 0}) == "two seeds share position 0");
  input.rules = {.no_back_to_back = true};
  CHECK(broken({0, 2, 5}).empty());
  CHECK(broken({0, 1}) == "the seeds at positions 0 and 1 are back to back");
  input.rules = {.max_needles = 1};
  CHECK(broken({0, 4}) == "it has 2 needles, more than the limit of 1");
  input.rules = {.max_seeds = 2, .min_seeds = 2};
  CHECK(broken({0, 1, 2}) == "it has 3 seeds, more than the limit of 2");
  CHECK(broken({0}) == "it has 1 seeds, fewer than the minimum of 2");
  input.rules = {.min_seeds_per_needle = 2};
  CHECK(broken({0, 1}).empty());
  CHECK(broken({0, 1, 4}) == "a needle holds 1 of the 2 seeds that each needs");
  input.rules = {.blocked_positions = {1}};
  CHECK_FALSE(make_layout(input).column_of({1, 0}).has_value());
  input.rules = {};
  input.seed_types.push_back(input.seed_types.front());
  CHECK(broken({3, 11}) == "two seeds share position 3");
}

TEST_CASE("rules are called conflicting exactly where enumeration finds no plan") {
  int conflicts = 0;
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    Case input = random_case(seed, {.most_columns = 9, .variety = seed % 4 == 0});
    input.rules = {1 + random.below(4), 1 + random.below(7), random.below(6), 1 + random.below(3),
                   random.below(2) == 0};
    const Problem problem = make_problem(input, {});
    CAPTURE(seed);
    if (std::isinf(enumerated_optimum(problem).penalty)) {
      CHECK_THROWS_AS(problem.layout().feasible_selection(), InfeasibleError);
      ++conflicts;
    } else {
      CHECK_FALSE(problem.layout().broken_rule(problem.layout().feasible_selection()).has_value());
    }
  }
  CHECK(conflicts > 50);
  CHECK(conflicts < 250);
}

}  // namespace
}  // namespace seedplan::testing
