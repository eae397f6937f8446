#include "solver/planning/replan.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <numeric>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

TEST_CASE("implanted seeds are matched with the least sum of squared distances") {
  Random random(5);
  for (int trial = 0; trial < 40; ++trial) {
    // One needle, so that no choice of needles comes into it.
    std::vector<PlacedSeed> planned(6);
    std::vector<PlacedSeed> implanted(4);
    for (PlacedSeed& seed : planned) seed.xyz_mm.z = random.uniform(0, 40);
    for (PlacedSeed& seed : implanted) seed.xyz_mm = {random.normal(), random.normal(), random.uniform(0, 40)};
    std::vector<int> order(planned.size());
    std::iota(order.begin(), order.end(), 0);
    double least = 1e9;
    double its_mean = 0;
    for (bool more = true; more; more = std::ranges::next_permutation(order).found) {
      double squares = 0;
      double mean = 0;
      for (std::size_t i = 0; i < implanted.size(); ++i) {
        const double mm = distance(implanted[i].xyz_mm, planned[order[i]].xyz_mm);
        squares += mm * mm;
        mean += mm / 4;
      }
      if (squares < least) its_mean = mean;
      least = std::min(least, squares);
    }
    const PlanProgress progress = match_implanted({}, planned, implanted);
    CHECK(progress.mean_displacement_mm == doctest::Approx(its_mean));
    CHECK(progress.pending.size() == 2);
  }
}

TEST_CASE("a stray seed does not use up the needle beside its own") {
  const std::vector<PlacedSeed> planned{{{0, 0, 0}}, {{0, 0, 10}}, {{0, 0, 20}}, {{5, 0, 10}}, {{5, 0, 20}}};
  const std::vector<PlacedSeed> earlier{{{-20, 1, 3}}};
  const std::vector<PlacedSeed> implanted{{{0, 1, 0}}, {{-20, 1, 3}}, {{4, 0, 10}}, {{1, 0, 21}}};
  const PlanProgress progress = match_implanted(earlier, planned, implanted);
  CHECK(progress.needles_done == 1);
  CHECK(progress.seeds_done == 3);
  CHECK(std::ranges::count_if(progress.pending, [](const PlacedSeed& seed) { return seed.xyz_mm.x == 5; }) == 2);
  CHECK_THROWS_AS(match_implanted(earlier, planned, {}), InputError);
  CHECK(match_implanted({}, std::span(planned).first(2), implanted).pending.empty());
}

TEST_CASE("a seed that changes its type is removed and added") {
  const std::vector<PlacedSeed> before{{{0, 0, 0}, 0}, {{0, 0, 10}, 0}};
  const std::vector<PlacedSeed> after{{{0, 0, 10}, 1}, {{0, 0, 0}, 0}};
  const std::vector<SeedChange> changes = seed_changes(before, after);
  REQUIRE(changes.size() == 3);
  CHECK(changes[0].kind == SeedChange::Kind::kept);
  CHECK(changes[1].kind == SeedChange::Kind::removed);
  CHECK(changes[2].kind == SeedChange::Kind::added);
  CHECK(changes[2].seed.type == 1);
}

}  // namespace
}  // namespace seedplan
