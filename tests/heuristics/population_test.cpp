#include "heuristics/population.hpp"

#include <doctest/doctest.h>

#include <numeric>

namespace seedplan::testing {
namespace {

ScoredPlan twenty_seeds_from(int first, double penalty) {
  Selection selection(20);
  std::iota(selection.begin(), selection.end(), first);
  return {selection, penalty};
}

TEST_CASE("the elite keeps the better of two close plans, and both of two distant ones") {
  Elite elite;
  for (const auto& [first, penalty] : {std::pair{0, 5}, {1, 4}, {2, 6}, {10, 7}}) {
    elite.add(twenty_seeds_from(first, penalty));
  }
  REQUIRE(elite.size() == 2);
  CHECK(elite[0].selection.front() == 1);
  CHECK(elite[1].selection.front() == 10);
}

TEST_CASE("progress prolongs an epoch, and the next one meets its winners only after stalling") {
  Population population(10);
  population.add(twenty_seeds_from(0, 6), 0);
  population.spend(9);
  population.add(twenty_seeds_from(0, 5), 0);
  population.spend(9);
  CHECK(population.epoch() == 0);
  population.spend(2);
  REQUIRE(population.epoch() == 1);

  population.add(twenty_seeds_from(30, 4), 0);
  CHECK(population.parents().size() == 0);
  population.add(twenty_seeds_from(60, 7), 1);
  population.spend(11);
  CHECK(population.epoch() == 1);
  REQUIRE(population.parents().size() == 3);
  CHECK(population.parents()[0].penalty == 4);
  population.spend(11);
  CHECK(population.epoch() == 2);
}

}  // namespace
}  // namespace seedplan::testing
