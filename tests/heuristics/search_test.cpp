#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "heuristics/annealer.hpp"
#include "heuristics/crossover.hpp"
#include "heuristics/rounding.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

struct Searchable {
  Searchable(const Case& input, Model model) : problem(make_problem(input, model)), matrix(problem) {
    for (int column = 0; column < problem.columns(); ++column) matrix.fill_column(column);
  }
  Problem problem;
  SearchMatrix matrix;
};

// Makes random moves that the rules allow, and calls `visit` before each.
template <class Visit>
void walk(const SearchMatrix& matrix, Loading& loading, int moves, Visit visit) {
  Random random(7);
  MoveGenerator generator(matrix, loading, random);
  generator.focus_on({});
  Move move;
  for (int i = 0; i < moves; ++i) {
    if (!generator.draw(move, 1e30F) || !loading.cost_change(move)) continue;
    visit(move);
    loading.apply(move);
    generator.plan_changed();
  }
}

TEST_CASE("every vector kernel agrees with the scalar one") {
  REQUIRE_FALSE(vector_move_kernels().empty());
  Case input = benchmark_case("small-d");
  input.rules.max_needles = 12;
  for (int index = 0; index < 18; index += index < 2 ? 1 : 3) {
    const Searchable searchable(input, mixed_model(index));
    for (const MoveKernel& kernel : vector_move_kernels()) {
      INFO(kernel.name, ", model ", index);
      DoseState vector(searchable.matrix, kernel);
      DoseState scalar(searchable.matrix, scalar_move_kernel());
      Loading loading(searchable.problem.layout());
      walk(searchable.matrix, loading, 200, [&](const Move& move) {
        CHECK(std::abs(vector.change(move) - scalar.change(move)) < 1e-4 * scalar.energy());
        vector.apply(move);
        scalar.apply(move);
        CHECK(vector.energy() == doctest::Approx(scalar.energy()).epsilon(1e-4));
      });
      CHECK(loading.seeds() > 0);
    }
  }
}

TEST_CASE("every vector kernel sifts costs like the scalar one") {
  Random random(3);
  for (const MoveKernel& kernel : vector_move_kernels()) {
    for (const int count : {0, 1, 15, 16, 18, 37, 63}) {
      INFO(kernel.name, ", ", count, " costs");
      AlignedVector<float> costs(round_up(count, kCostLanes), INFINITY);
      std::generate_n(costs.begin(), count, [&] { return static_cast<float>(random.below(9) - 2); });
      AlignedVector<float> expected = costs;
      CHECK(kernel.sift(costs.data(), count, 2, 0.5, 1) ==
            scalar_move_kernel().sift(expected.data(), count, 2, 0.5, 1));
      CHECK(costs == expected);
    }
  }
}

TEST_CASE("a move's predicted change is the change, and the energy follows the exact penalty") {
  for (const Model model : {Model{ModelKind::least_deviation}, Model{ModelKind::norm, 2}}) {
    const Searchable searchable(benchmark_case("paper-two-types"), model);
    DoseState state(searchable.matrix);
    Loading loading(searchable.problem.layout());
    walk(searchable.matrix, loading, 300, [&](const Move& move) {
      CHECK(state.energy() == doctest::Approx(searchable.problem.penalty(loading.selection())).epsilon(2e-3));
      const double predicted = state.energy() + state.change(move);
      state.apply(move);
      CHECK(state.energy() == doctest::Approx(predicted).epsilon(1e-4));
    });
  }
}

TEST_CASE("allowed moves keep every rule and price the costs") {
  int moves = 0;
  for (int seed = 0; seed < 60; ++seed) {
    const Searchable searchable(random_case(seed, {.most_columns = 16, .rules = true, .variety = seed % 2 == 0}), {});
    const Layout& layout = searchable.problem.layout();
    Loading loading(layout);
    loading.reset(layout.feasible_selection());
    double cost = loading.cost();
    walk(searchable.matrix, loading, 300, [&](const Move& move) {
      CHECK_FALSE(layout.broken_rule(loading.selection()).has_value());
      CHECK(layout.cost(loading.selection()) == doctest::Approx(cost));
      cost += loading.cost_change(move).value();
      ++moves;
    });
  }
  CHECK(moves > 3000);
}

TEST_CASE("moves of strands and mirror images keep the rules, and their summed doses are right") {
  int moves = 0;
  for (int seed = 0; seed < 120; seed += kStride) {
    CAPTURE(seed);
    Case input = random_loading_case(seed);
    input.rules.min_seeds = 0;
    input.rules.max_seeds_per_needle = std::max(input.rules.max_seeds_per_needle.value_or(9), 2);
    const Searchable searchable(input, {ModelKind::least_deviation});
    const Layout& layout = searchable.problem.layout();
    Loading loading(layout);
    DoseState state(searchable.matrix);
    walk(searchable.matrix, loading, 200, [&](const Move& move) {
      CHECK_FALSE(layout.broken_rule(loading.selection()).has_value());
      CHECK(state.energy() == doctest::Approx(searchable.problem.penalty(loading.selection())).epsilon(5e-3));
      if (++moves % 10 == 0) state.reset(loading.selection());
      state.apply(move);
    });
    Selection wanted;
    for (int column = seed % 3; column < layout.columns(); column += 1 + seed % 2) wanted.push_back(column);
    if (loading.seeds() == 0) continue;
    const Selection mended = repaired(layout, wanted);
    CHECK_FALSE(layout.broken_rule(mended).has_value());
  }
  CHECK(moves > 3000 / kStride);
}

TEST_CASE("repair, rounding and crossover give plans that meet the rules") {
  for (int seed = 0; seed < 100; ++seed) {
    const Searchable searchable(random_case(seed, {.most_columns = 16, .rules = true, .variety = true}), {});
    const Problem& problem = searchable.problem;
    const Layout& layout = problem.layout();
    Random random(seed);
    Selection wanted;
    std::vector<float> values;
    for (int column = 0; column < problem.columns(); ++column) {
      if (random.below(2) == 0) wanted.push_back(column);
      values.push_back(static_cast<float>(random.uniform()));
    }
    WorkMeter meter;
    const Selection mended = repaired(layout, wanted);
    const Selection rounded = round_plan(problem, values, meter);
    CHECK_FALSE(layout.broken_rule(mended).has_value());
    CHECK_FALSE(layout.broken_rule(rounded).has_value());
    DoseState dose(searchable.matrix);
    CHECK_FALSE(layout.broken_rule(crossed(dose, layout, mended, rounded, 1e4, random, meter)).has_value());
    CHECK(repaired(layout, mended) == mended);
  }
}

TEST_CASE("a crossover joins the sound halves of two plans") {
  const Searchable searchable(benchmark_case("paper-4"), {ModelKind::least_deviation});
  const Layout& layout = searchable.problem.layout();
  WorkMeter meter;
  const Selection whole = Annealer(searchable.matrix, Random(1)).greedy({}, meter);
  Selection left = whole;
  Selection right = whole;
  std::erase_if(left, [&](int column) { return layout.candidates[column].xyz_mm.x > 6; });
  std::erase_if(right, [&](int column) { return layout.candidates[column].xyz_mm.x < -6; });
  REQUIRE(std::max(left.size(), right.size()) + 4 < whole.size());
  DoseState dose(searchable.matrix);
  Random random(1);
  const Selection child = crossed(dose, layout, left, right, 1e6, random, meter);
  CHECK(searchable.problem.penalty(child) < 1.001 * searchable.problem.penalty(whole));
}

TEST_CASE("moves stay within their focus") {
  const Searchable searchable(benchmark_case("paper-4"), {});
  const Layout& layout = searchable.problem.layout();
  const std::vector<int> focus = closest_columns(layout, layout.candidates[90].xyz_mm, 40);
  WorkMeter meter;
  Loading loading(layout);
  loading.reset(Annealer(searchable.matrix, Random(1)).greedy({}, meter));
  Random random(1);
  MoveGenerator generator(searchable.matrix, loading, random);
  generator.focus_on(focus);
  Selection touched;
  Move move;
  for (int i = 0; i < 2000; ++i) {
    if (!generator.draw(move, 1e30F)) continue;
    std::ranges::copy(move.added(), std::back_inserter(touched));
    std::ranges::copy(move.removed(), std::back_inserter(touched));
  }
  CHECK(touched.size() > 1000);
  CHECK(std::ranges::all_of(touched, [&](int column) { return std::ranges::count(focus, column) == 1; }));
}

TEST_CASE("rounding keeps the dose where rounding at one half would drop every seed") {
  const Problem problem = make_problem(benchmark_case("paper-4"), {ModelKind::least_deviation});
  WorkMeter meter;
  const Selection plan = round_plan(problem, std::vector<float>(problem.columns(), 0.22F), meter);
  CHECK(std::abs(std::ssize(plan) - 42) <= 2);
  CHECK(problem.penalty(plan) < problem.penalty({}) / 2);
}

TEST_CASE("greedy and annealing reach a small case's optimum, with an exact penalty") {
  const Searchable searchable(benchmark_case("small-b"), {ModelKind::least_deviation});
  Annealer annealer(searchable.matrix, Random(1));
  WorkMeter meter;
  const Selection start = annealer.greedy({}, meter);
  CHECK(searchable.problem.penalty(start) < searchable.problem.penalty({}) / 2);
  annealer.begin({start, 3e7, 1, {}}, meter);
  annealer.advance(meter);
  REQUIRE(annealer.finished());
  CHECK(annealer.best().penalty == doctest::Approx(searchable.problem.penalty(annealer.best().selection)));
  CHECK(annealer.best().penalty == doctest::Approx(8519.9442).epsilon(0.01));
}

}  // namespace
}  // namespace seedplan::testing
