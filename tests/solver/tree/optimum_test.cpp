// Whole solves against enumeration.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/random.hpp"
#include "solver/solve.hpp"
#include "solver/tree/explorer.hpp"
#include "solver/tree/nodes/symmetry.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

SolveOptions unlimited(int threads) { return {.time_limit_seconds = INFINITY, .threads = threads}; }

Plan check_proves(const Problem& problem, const Optimum& best, const SolveOptions& options) {
  SolveControl control;
  control.known_plan = problem.layout().seeds_of(best.selection);
  control.on_progress = [&](const Progress& progress) { CHECK(progress.bound <= best.penalty * (1 + 1e-8)); };
  Plan plan = solve(problem, options, control);
  const Selection selection = problem.layout().selection_of(plan.seeds);
  CHECK(plan.status == Status::optimal);
  CHECK(plan.penalty == doctest::Approx(best.penalty).epsilon(1e-8));
  CHECK(plan.penalty == doctest::Approx(problem.penalty(selection)).epsilon(1e-12));
  CHECK(plan.bound == plan.penalty);
  CHECK_FALSE(problem.layout().broken_rule(selection).has_value());
  return plan;
}

TEST_CASE("Models 1 and 2 equal enumeration on any number of threads, with and without heuristics") {
  for (int index = 0; index < 200; index += kStride) {
    const Problem problem = make_problem(random_case(index, {.most_columns = 16}), mixed_model(index % 2));
    const Optimum best = enumerated_optimum(problem);
    for (const int threads : {1, 2, 8}) {
      for (const bool heuristics : {true, false}) {
        INFO("problem ", index, ", threads ", threads, ", heuristics ", heuristics);
        SolveOptions options = unlimited(threads);
        options.techniques.heuristics = heuristics;
        check_proves(problem, best, options);
      }
    }
  }
}

TEST_CASE("every objective equals enumeration under implant rules, seed types, weights and symmetry") {
  for (int index = 0; index < 600; index += kStride) {
    CAPTURE(index);
    const Problem problem = make_problem(random_case(index, mixed_recipe(index, 12)), mixed_model(index));
    SolveOptions options = unlimited(1 + index % 2);
    options.techniques.heuristics = index % 5 == 0;
    options.deterministic = index % 11 == 0;
    check_proves(problem, enumerated_optimum(problem), options);
  }
}

TEST_CASE("thousands of combinations of the proof's techniques equal enumeration") {
  const std::vector<TechniqueInfo> all = technique_list();
  const auto first = std::ranges::find(all, "symmetry", &TechniqueInfo::name);
  const std::vector<TechniqueInfo> varied(first, std::ranges::find(all, "heuristics", &TechniqueInfo::name));
  REQUIRE(varied.size() >= 12);
  for (int index = 0; index < 3000; index += kStride) {
    CAPTURE(index);
    SolveOptions options = unlimited(1);
    options.techniques.heuristics = false;
    Random random(index, 3);
    for (const TechniqueInfo& technique : varied) {
      set_technique(options.techniques, technique.name,
                    technique.choices[random.below(static_cast<int>(technique.choices.size()))]);
    }
    const Problem problem = make_problem(random_case(index, mixed_recipe(index, 8)), mixed_model(index));
    check_proves(problem, enumerated_optimum(problem), options);
  }
}

TEST_CASE("orbital branching in the enumeration equals enumeration") {
  double branchings = 0;
  for (int seed = 0; seed < 40; seed += kStride) {
    CAPTURE(seed);
    const Problem problem = make_problem(random_case(seed, {17, Shape::mirrored, seed % 2 == 0}), {});
    SolveOptions options = unlimited(2);
    options.techniques.heuristics = false;
    branchings += check_proves(problem, enumerated_optimum(problem), options).stats.counters["orbital_branchings"];
  }
  CHECK(branchings > 0);
}

TEST_CASE("an enumeration that is handed back in pieces loses nothing") {
  // Without heuristics the first jobs end long before their subtrees do.
  for (const auto& [name, penalty] : {std::pair{"small-b", 61.0}, std::pair{"small-b-mirrored", 53.0}}) {
    const Problem problem = make_problem(benchmark_case(name), {});
    const Plan first = solve(problem, unlimited(2));
    SolveOptions options = unlimited(2);
    options.techniques.heuristics = kStride > 1;
    check_proves(problem, {problem.layout().selection_of(first.seeds), penalty}, options);
  }
}

TEST_CASE("passes raise the bound of an enumeration that is stopped, and each is valid") {
  const Problem problem = make_problem(benchmark_case("small-c"), {});
  SolveOptions options{.time_limit_seconds = INFINITY, .work_limit = 200, .deterministic = true};
  const Plan stopped = solve(problem, options);
  CHECK(stopped.status == Status::work_limit);
  CHECK(stopped.bound < 85);
  options.techniques.passes = false;
  CHECK(stopped.bound > 2 * solve(problem, options).bound);
}

TEST_CASE("an enumeration under a cap finds a plan if and only if there is one below it") {
  for (int index = 0; index < 100; index += kStride) {
    CAPTURE(index);
    const Problem problem = make_problem(random_case(index, mixed_recipe(index, 12)),
                                         index % 3 == 0 ? Model{ModelKind::norm, INFINITY} : Model{});
    const double best = enumerated_optimum(problem).penalty;
    for (const double cap : {0.99 * best - 1e-3, 1.01 * best + 1e-3}) {
      JobContext context{WorkMeter(), Incumbent(problem), {}};
      const ProofData data(problem, {}, near_mirror(problem.layout()), std::nullopt, context.meter);
      const TreeKnowledge knowledge{.pseudocosts = data.empty_pseudocosts()};
      context.incumbent.cap_cutoff(cap);
      CHECK(Explorer(data, knowledge, INFINITY, "tree", context).explore({data.root()}, true).empty());
      CHECK((context.incumbent.plan().penalty < cap) == (best < cap));
    }
  }
}

std::size_t symmetries_of(const Case& input) {
  WorkMeter meter;
  return find_symmetry(make_problem(input, {}), meter).maps.size();
}

TEST_CASE("a symmetry is found only where doses, bounds, weights and rules all have it") {
  const Case mirrored = benchmark_case("small-c-mirrored");
  REQUIRE(symmetries_of(mirrored) == 1);
  CHECK(symmetries_of(benchmark_case("small-c")) == 0);

  Case changed = mirrored;
  PointGroup& group = changed.point_groups.back();
  const auto off_axis = [](const std::vector<Vec3>& places) {
    return std::ranges::find_if(places, [](Vec3 place) { return place.x != 0; }) - places.begin();
  };
  const auto point = off_axis(group.points_mm);
  SUBCASE("one point moved by a nanometre") { group.points_mm[point].y += 1e-6; }
  SUBCASE("one point more") { group.points_mm.push_back(group.points_mm[point]); }
  SUBCASE("one bound") {
    group.upper.assign(group.points_mm.size(), 1.5);
    group.upper[point] = 1.5001;
  }
  SUBCASE("one weight") {
    group.lower_weight.assign(group.points_mm.size(), 1);
    group.lower_weight[point] = 2;
  }
  SUBCASE("one blocked hole") { changed.rules.blocked_positions = {static_cast<int>(off_axis(changed.positions_mm))}; }
  SUBCASE("one implanted seed") { changed.implanted = {{{3, 0, 0}, 0}}; }
  CHECK(symmetries_of(changed) == 0);
}

TEST_CASE("identical seed types are interchangeable, and different ones are not") {
  Case input = benchmark_case("small-a");
  input.seed_types.push_back(input.seed_types.front());
  WorkMeter meter;
  CHECK(find_symmetry(make_problem(input, {}), meter).repeated_columns.size() == input.positions_mm.size());
  std::get<DoseTable>(input.seed_types.back().dose).dose_gy[3] *= 1.001;
  CHECK(find_symmetry(make_problem(input, {}), meter).repeated_columns.empty());
}

template <class Change>
void move_everything(Case& input, Change change) {
  if (auto& x = input.rules.mirror_x_mm) x = change({*x, 0, 0}).x;
  std::ranges::transform(input.positions_mm, input.positions_mm.begin(), change);
  for (PointGroup& group : input.point_groups) std::ranges::transform(group.points_mm, group.points_mm.begin(), change);
}

TEST_CASE("reordering, shifting, mirroring and scaling leave the optimum alone") {
  for (int index = 0; index < 60; index += kStride) {
    CAPTURE(index);
    const Case input = random_case(index, {.most_columns = 14, .rules = index % 2 == 0});
    const Model model = mixed_model(index);
    const double optimum = solve(input, model, unlimited(2)).penalty;
    const auto check_optimum = [&](const Case& changed, double factor) {
      CHECK(solve(changed, model, unlimited(2)).penalty == doctest::Approx(factor * optimum).epsilon(1e-7));
    };
    Case changed = input;
    std::ranges::reverse(changed.point_groups);
    for (PointGroup& group : changed.point_groups) std::ranges::reverse(group.points_mm);
    check_optimum(changed, 1);
    move_everything(changed, [](Vec3 p) { return p + Vec3{103.25, -77.5, 1000}; });
    check_optimum(changed, 1);
    move_everything(changed, [](Vec3 p) { return Vec3{-p.x, p.y, -p.z}; });
    check_optimum(changed, 1);

    const double scale = index % 4 < 2 ? 100 : 0.01;
    const double factor = model.kind == ModelKind::most_bounds_met ? 1 : scale;
    changed.prescription_gy *= scale;
    for (double& dose : std::get<DoseTable>(changed.seed_types.front().dose).dose_gy) dose *= scale;
    changed.rules.needle_cost *= factor;
    changed.rules.seed_cost *= factor;
    check_optimum(changed, factor);
  }
}

}  // namespace
}  // namespace seedplan::testing
