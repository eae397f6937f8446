#include "solver/planning/replan.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"
#include "solver/planning/implant_progress.hpp"
#include "solver/planning/plan_changes.hpp"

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
  CHECK(progress.holes_done.size() == 1);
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

TEST_CASE("seeds that lie exactly as planned are matched with themselves, though fewer needles would do") {
  const std::vector<PlacedSeed> planned{{{0, 0, 0}}, {{5, 0, 5}}, {{10, 0, 0}}, {{10, 0, 10}}};
  const PlanProgress progress = match_implanted({}, planned, std::span(planned).first(3));
  CHECK(progress.mean_displacement_mm == 0);
  CHECK(progress.holes_done.size() == 3);
}

TEST_CASE("needles are told apart as kept, moved, reloaded, dropped and added") {
  using Kind = NeedleChange::Kind;
  const std::vector<PlacedSeed> before{{{0, 0, 0}},  {{5, 0, 0}},  {{5, 0, 15}},
                                       {{10, 0, 0}}, {{10, 0, 5}}, {{15, 0, 0}, 1}};
  const std::vector<PlacedSeed> after{{{0, 0, 0}},  {{5, 5, 5}},   {{5, 5, 20}},
                                      {{10, 0, 0}}, {{10, 0, 10}}, {{20, 0, 0}}};
  const auto kinds = [&](bool may_reload) {
    std::vector<Kind> found;
    for (const NeedleChange& change : needle_changes(seed_changes(before, after), may_reload))
      found.push_back(change.kind);
    return found;
  };
  CHECK(kinds(true) == std::vector{Kind::kept, Kind::moved, Kind::reloaded, Kind::dropped, Kind::added});
  CHECK(kinds(false) == std::vector{Kind::kept, Kind::moved, Kind::dropped, Kind::dropped, Kind::added, Kind::added});
}

/// Three holes of four positions, so that a plan is twelve bits.
Case three_holes(Random& random, int trial) {
  Case input{.prescription_gy = 100, .seed_types = {{.dose = DoseTable{{1}, {2500}}}}};
  for (int bit = 0; bit < 12; ++bit) input.positions_mm.push_back({5.0 * (bit >> 2), 0, 5.0 * (bit & 3)});
  PointGroup points{.lower = {1}, .upper = {1.6}, .lower_weight = {1}, .upper_weight = {1}};
  for (int p = 0; p < 20; ++p)
    points.points_mm.push_back({random.uniform(-3, 13), random.uniform(5, 9), random.uniform(-3, 18)});
  input.point_groups = {points};
  if (trial % 4 == 1) input.rules.strand_pitch_mm = 10;
  if (trial % 4 == 2) input.rules.mirror_x_mm = 5;
  if (trial % 4 == 3) input.rules = {.max_needles = 2, .min_seeds = 2, .blocked_positions = {random.below(12)}};
  return input;
}

/// Nothing where whole needles cannot make the plan.
std::optional<int> changes_between(int before, int after, bool whole_needles) {
  std::map<int, int> surplus;  // Of each pattern in the new plan.
  int gone = 0;
  int come = 0;
  for (int shift = 0; shift < 12; shift += 4) {
    const int was = before >> shift & 15;
    const int is = after >> shift & 15;
    if (was == is) continue;
    if (was != 0) ++gone, --surplus[was / (was & -was)];
    if (is != 0) ++come, ++surplus[is / (is & -is)];
  }
  if (!whole_needles) return std::max(gone, come);
  for (const auto& [pattern, count] : surplus) {
    if (count > 0 && pattern != 0b1 && pattern != 0b101) return std::nullopt;
    gone += std::max(count, 0);
  }
  return gone;
}

TEST_CASE("a replan is the cheapest with its changes, and its penalty, bound and status are those of the model") {
  constexpr Model kModel{ModelKind::least_deviation};
  Random random(3);
  for (int trial = 0; trial < 8; ++trial) {
    CAPTURE(trial);
    const Case input = three_holes(random, trial);
    const int old_bits = random.below(1 << 12);
    OldPlan old_plan{.change_cost = random.uniform(5, 80), .whole_needles = trial >= 4};
    for (int bit = 0; bit < 12; ++bit) {
      if ((old_bits >> bit & 1) != 0) old_plan.pending.push_back({input.positions_mm[bit]});
    }
    const Problem problem = make_problem(input, kModel);
    double least_penalty = 1e30;
    double least_cost = 1e30;
    for (int bits = 0; bits < 1 << 12; ++bits) {
      std::vector<Seed> seeds;
      for (int bit = 0; bit < 12; ++bit) {
        if ((bits >> bit & 1) != 0) seeds.push_back({bit, 0});
      }
      const Selection columns = problem.layout().selection_of(seeds);
      if (columns.size() < seeds.size() || problem.layout().broken_rule(columns)) continue;
      least_penalty = std::min(least_penalty, problem.penalty(columns));
      if (const auto changes = changes_between(old_bits, bits, old_plan.whole_needles))
        least_cost = std::min(least_cost, problem.penalty(columns) + old_plan.change_cost * *changes);
    }

    const Plan plan = replan_in_model(
        input, kModel, old_plan, {.time_limit_seconds = 600, .work_limit = 60, .threads = 1, .deterministic = true});
    int bits = 0;
    for (const Seed seed : plan.seeds) bits |= 1 << seed.position;
    const Selection columns = problem.layout().selection_of(plan.seeds);
    CHECK_FALSE(problem.layout().broken_rule(columns));
    CHECK(plan.penalty == doctest::Approx(problem.penalty(columns)));
    CHECK(plan.penalty + old_plan.change_cost * changes_between(old_bits, bits, old_plan.whole_needles).value() ==
          doctest::Approx(least_cost).epsilon(0.002));
    CHECK(plan.bound <= least_penalty + 1e-6);
    CHECK((plan.status == Status::optimal) == (plan.penalty == doctest::Approx(least_penalty)));
  }
}

}  // namespace
}  // namespace seedplan
