// How a solve starts, stops and reports.
#include "solver/solve.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "brachy/base/errors.hpp"
#include "solver/search/heuristic.hpp"
#include "solver/tree/nodes/node_queue.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

constexpr Model kModel2{ModelKind::least_deviation};

SolveOptions repeatable(double work_limit, int threads = 2) {
  return {.time_limit_seconds = INFINITY, .work_limit = work_limit, .threads = threads, .deterministic = true};
}

TEST_CASE("the small benchmark cases are proved at their known optima") {
  CHECK(solve(benchmark_case("small-a"), {}, repeatable(INFINITY)).bound == 47);
  CHECK(solve(benchmark_case("small-a"), kModel2, repeatable(INFINITY)).bound == doctest::Approx(5628.6722));
  CHECK(solve(benchmark_case("small-b"), kModel2, repeatable(INFINITY)).bound == doctest::Approx(8519.9442));
}

TEST_CASE("a deterministic solve is the same on any number of threads") {
  struct Run {
    const char* name;
    Model model;
    double work_limit;
    Status status;
  };
  for (const Run& run :
       {Run{"small-b", {}, INFINITY, Status::optimal}, Run{"small-b-mirrored", kModel2, INFINITY, Status::optimal},
        Run{"small-e", {}, 400.0 / kStride + 20, Status::work_limit},
        Run{"medium-a", kModel2, 400.0 / kStride + 70, Status::work_limit}}) {
    const Problem problem = make_problem(benchmark_case(run.name), run.model);
    const Plan first = solve(problem, repeatable(run.work_limit, 1));
    CHECK(first.status == run.status);
    CHECK(first.bound > 0);
    for (const int threads : {2, 5}) {
      INFO(run.name, " on ", threads, " threads");
      const Plan other = solve(problem, repeatable(run.work_limit, threads));
      CHECK(other.seeds == first.seeds);
      CHECK(other.bound == first.bound);
      CHECK(other.stats.nodes == first.stats.nodes);
      CHECK(other.stats.work_units == first.stats.work_units);
    }
  }
}

TEST_CASE("the proof waits for a good plan, however many jobs are under way") {
  const Plan plan = solve(benchmark_case("small-b"), {}, repeatable(INFINITY));
  CHECK(plan.status == Status::optimal);
  CHECK(plan.stats.work_units < 200);
}

TEST_CASE("the gap limit stops early, and says so") {
  SolveOptions options = repeatable(INFINITY);
  options.gap_limit = 0.4;
  const Plan plan = solve(benchmark_case("small-e"), kModel2, options);
  CHECK(plan.status == Status::gap_limit);
  CHECK(relative_gap(plan.penalty, plan.bound) <= 0.4);
  CHECK(plan.bound <= 14786.5035);
}

TEST_CASE("a stop request ends the solve with the plan last reported") {
  std::stop_source stop;
  double reported = INFINITY;
  SolveControl control{.stop = stop.get_token()};
  control.on_progress = [&](const Progress& progress) {
    CHECK(progress.penalty <= reported);
    reported = progress.penalty;
    if (!progress.seeds.empty()) stop.request_stop();
  };
  const Plan plan = solve(benchmark_case("paper-4"), {}, {.time_limit_seconds = INFINITY}, control);
  CHECK(plan.status == Status::interrupted);
  CHECK(plan.penalty == reported);
  CHECK_FALSE(plan.seeds.empty());
}

TEST_CASE("a valid start is kept even with no time or memory at all") {
  const Case input = benchmark_case("small-c");
  const Plan good = solve(input, kModel2, repeatable(10));
  const SolveControl control{.starts = {good.seeds}};
  const Plan no_time = solve(input, kModel2, {.time_limit_seconds = 0}, control);
  CHECK(no_time.status == Status::time_limit);
  CHECK(no_time.seeds == good.seeds);
  CHECK(no_time.penalty == doctest::Approx(good.penalty));
  const Plan no_memory = solve(input, kModel2, {.memory_limit_mb = 1}, control);
  CHECK(no_memory.status == Status::memory_limit);
  CHECK(no_memory.seeds == good.seeds);
}

TEST_CASE("a start that breaks a rule is repaired, and the caller told") {
  Case input = benchmark_case("small-b");
  SolveControl control{.starts = {solve(input, kModel2, repeatable(10)).seeds}};
  std::string notes;
  control.on_note = [&](const std::string& note) { notes += note; };
  input.rules.max_seeds = 4;
  CHECK(solve(input, kModel2, repeatable(10), control).seeds.size() <= 4);
  CHECK(notes.find("the start was repaired") != std::string::npos);
}

TEST_CASE("with little memory the search goes depth-first and still proves the optimum") {
  SolveOptions options = repeatable(INFINITY);
  options.memory_limit_mb = 40.058;  // The program, the matrices and a few nodes.
  std::string notes;
  const Plan plan =
      solve(benchmark_case("small-b"), kModel2, options, {.on_note = [&](const std::string& note) { notes += note; }});
  CHECK(notes.find("depth-first") != std::string::npos);
  CHECK(plan.bound == doctest::Approx(8519.9442));
}

TEST_CASE("each heuristic alone finds a plan, and only it is credited") {
  const Problem problem = make_problem(benchmark_case("small-e"), kModel2);
  const double without_seeds = problem.penalty({});
  for (const Heuristic* heuristic : all_heuristics()) {
    CAPTURE(heuristic->name);
    SolveOptions options = repeatable(heuristic->needs_proof ? 300 : 30);
    options.techniques.proof = heuristic->needs_proof;
    keep_only_heuristics(options.techniques, std::vector{std::string(heuristic->name)});
    double own_best = without_seeds;
    const SolveControl control{.on_progress = [&](const Progress& progress) {
      if (progress.found_by == heuristic->credit) own_best = progress.penalty;
      CHECK((progress.found_by == heuristic->credit || progress.found_by == "rules" || progress.found_by == "tree"));
    }};
    CHECK(solve(problem, options, control).bound <= 14786.5035);
    CHECK(own_best < 2.5 * 14786.5035);
  }
}

TEST_CASE("with annealing off nothing anneals, and a mended plan says that it was") {
  const Problem problem = make_problem(benchmark_case("paper-4"), kModel2);
  const auto credits = [&](const SolveOptions& options) {
    std::string names;
    solve(problem, options, {.on_progress = [&](const Progress& progress) { names += progress.found_by + ","; }});
    return names;
  };
  SolveOptions options = repeatable(30);
  CHECK(credits(options).find("greedy + annealing") != std::string::npos);
  set_technique(options.techniques, "annealing", "off");
  set_technique(options.techniques, "local-annealing", "off");
  CHECK(credits(options).find("annealing") == std::string::npos);

  keep_only_heuristics(options.techniques, std::vector<std::string>{"diving"});
  options.techniques.proof = false;
  CHECK_THROWS_AS(credits(options), InputError);
  CHECK_THROWS_AS(keep_only_heuristics(options.techniques, std::vector<std::string>{"magic"}), InputError);
}

TEST_CASE("a case with every position blocked has the empty plan as its optimum") {
  Case input = random_case(1, {});
  for (int position = 0; position < std::ssize(input.positions_mm); ++position)
    input.rules.blocked_positions.push_back(position);
  const Plan plan = solve(input, {}, {});
  CHECK(plan.status == Status::optimal);
  CHECK(plan.seeds.empty());
  input.rules.min_seeds = 1;
  CHECK_THROWS_AS(solve(input, {}, {}), InfeasibleError);
}

TEST_CASE("rules that leave no choice give their one plan") {
  Case input = random_case(1, {});
  input.rules.min_seeds = static_cast<int>(input.positions_mm.size());
  const Plan plan = solve(input, {}, {});
  CHECK(plan.status == Status::optimal);
  CHECK(plan.seeds.size() == input.positions_mm.size());
}

TEST_CASE("techniques are set by name, and their first choices are the defaults") {
  Techniques techniques;
  for (const TechniqueInfo& technique : technique_list()) {
    CAPTURE(technique.name);
    const Techniques before = techniques;
    set_technique(techniques, technique.name, technique.choices.front());
    CHECK(techniques == before);
    set_technique(techniques, technique.name, technique.choices.back());
    CHECK_FALSE(techniques == before);
  }
  CHECK_THROWS_AS(set_technique(techniques, "symmetry", "maybe"), InputError);
  CHECK_THROWS_AS(set_technique(techniques, "magic", "on"), InputError);
}

TEST_CASE("the queue gives the lowest bound or the newest node") {
  NodeQueue queue;
  for (const double bound : {3.0, 1.0, 9.0, 2.0}) queue.push({.bound = bound});
  CHECK(queue.pop(NodeOrder::depth_first).bound == 2);
  CHECK(queue.pop(NodeOrder::best_bound).bound == 1);
  queue.drop_from(9);
  CHECK(queue.size() == 1);
  CHECK(queue.lowest_bound() == 3);
  queue.drop_from(0);
  CHECK(queue.bytes() == 0);
}

}  // namespace
}  // namespace seedplan::testing
