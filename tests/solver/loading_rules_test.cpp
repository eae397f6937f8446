#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"
#include "lp/model/formulation.hpp"
#include "solver/solve.hpp"
#include "solver/tree/nodes/propagation.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

template <class Visit>
void for_loading_problems(int count, Visit visit) {
  for (int index = 0; index < count; index += kStride) {
    CAPTURE(index);
    const Problem problem = make_problem(random_loading_case(index), mixed_model(index));
    try {
      problem.layout().feasible_selection();
    } catch (const InfeasibleError&) {
      continue;
    }
    visit(problem, index);
  }
}

std::vector<int> binaries_of(const Layout& layout, const Selection& selection) {
  std::vector<int> values(binary_count(layout));
  for (const int column : selection) {
    values[column] = 1;
    if (layout.needles_matter()) values[layout.columns() + layout.candidates[column].needle] = 1;
  }
  return values;
}

TEST_CASE("under loading rules the proof and the search alone each find the enumerated optimum") {
  int searched = 0;
  int found = 0;
  for_loading_problems(150, [&](const Problem& problem, int index) {
    const Optimum best = enumerated_optimum(problem);
    SolveOptions options{.time_limit_seconds = INFINITY, .threads = 1};
    options.techniques.heuristics = index % 5 == 0;
    const Plan plan = solve(problem, options, {.known_plan = problem.layout().seeds_of(best.selection)});
    CHECK(plan.status == Status::optimal);
    CHECK(plan.penalty == doctest::Approx(best.penalty).epsilon(1e-8));
    CHECK_FALSE(problem.layout().broken_rule(problem.layout().selection_of(plan.seeds)).has_value());
    if (index % 4 != 0) return;
    options.techniques = {.proof = false};
    options.work_limit = 10;
    ++searched;
    found += static_cast<int>(solve(problem, options).penalty <= best.penalty * (1 + 1e-8));
  });
  CHECK(searched - found <= std::max(searched / 10, 1));
}

TEST_CASE("propagation loses no plan, and refuses every full domain that breaks a loading rule") {
  for_loading_problems(60, [](const Problem& problem, int index) {
    const Layout& layout = problem.layout();
    std::vector<std::vector<int>> plans;
    for_each_plan(problem,
                  [&](const Selection& selection, double) { plans.push_back(binaries_of(layout, selection)); });
    Random random(index);
    for (int trial = 0; trial < 30; ++trial) {
      Domain domain = whole_domain(layout);
      const bool full = trial % 3 == 0;
      for (int column = 0; column < layout.columns(); ++column) {
        if (full || random.below(3) == 0) domain.state[column] = random.below(3) == 0 ? Fixed::on : Fixed::off;
      }
      const auto count_in = [&] {
        return std::ranges::count_if(plans, [&](const std::vector<int>& values) {
          return std::ranges::equal(values, domain.state, [](int value, Fixed state) {
            return state == Fixed::free || static_cast<int>(state) == value;
          });
        });
      };
      const auto before = count_in();
      const bool feasible = propagate_rules(layout, domain);
      CHECK(before == (feasible ? count_in() : 0));
      if (full && layout.min_seeds == 0 && layout.max_seeds == layout.columns()) CHECK(feasible == (before > 0));
    }
  });
}

TEST_CASE("the rule rows of the formulation hold exactly for the plans that meet the rules") {
  for_loading_problems(24, [](const Problem& problem, int) {
    if (!problem.objective().traits().has_linear_model) return;
    const Layout& layout = problem.layout();
    std::vector<LinearModel::Row> rows;
    Formulator(problem, Formulation::tight).rule_rows([&](LinearModel::Row row, Formulator::RowKind, int) {
      rows.push_back(std::move(row));
    });
    int disagreements = 0;
    for (unsigned bits = 0; bits < 1U << layout.columns(); ++bits) {
      Selection selection;
      for (int column = 0; column < layout.columns(); ++column) {
        if ((bits >> column & 1U) != 0) selection.push_back(column);
      }
      const std::vector<int> values = binaries_of(layout, selection);
      const bool fits = std::ranges::all_of(rows, [&](const LinearModel::Row& row) {
        double sum = 0;
        for (std::size_t i = 0; i < row.variables.size(); ++i) sum += row.coefficients[i] * values[row.variables[i]];
        return row.sense == LinearModel::Sense::at_most ? sum <= row.right_side : sum >= row.right_side;
      });
      disagreements += static_cast<int>(fits == layout.broken_rule(selection).has_value());
    }
    CHECK(disagreements == 0);
  });
}

}  // namespace
}  // namespace seedplan::testing
