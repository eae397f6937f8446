// Each bound, fixing and cut on its own, against every plan of seeded random problems.
#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "lp/linear/clipped_bound.hpp"
#include "lp/linear/clp_solver.hpp"
#include "lp/linear/cut_families.hpp"
#include "lp/linear/cuts.hpp"
#include "solver/tree/bounds/root_cuts.hpp"
#include "solver/tree/explorer.hpp"
#include "solver/tree/nodes/propagation.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

JobContext context_for(const Problem& problem) { return {WorkMeter(), Incumbent(problem), {}}; }

void run_to_end(RootCuts& cuts, JobContext& context) {
  while (std::optional<Job> job = cuts.next_job()) {
    job->run(context);
    job->commit(context);
  }
}

// A random problem with all its plans, best first, and its root relaxation with cuts where it has one.
struct Enumerated {
  Enumerated(int index, Model model, Techniques techniques = {})
      : problem(make_problem(random_case(index, mixed_recipe(index, 9)), model)),
        context(context_for(problem)),
        data(problem, techniques, near_mirror(problem.layout()), std::nullopt, context.meter),
        cuts(data) {
    for_each_plan(problem, [&](const Selection& selection, double penalty) { plans.push_back({selection, penalty}); });
    std::ranges::stable_sort(plans, {}, &ScoredPlan::penalty);
    if (problem.objective().loss != Loss::power) run_to_end(cuts, context);
  }

  std::optional<Domain> random_domain(Random& random) const {
    Domain domain = data.root().domain;
    for (Fixed& state : domain.state) {
      if (state == Fixed::free && random.below(4) == 0) state = random.below(2) == 0 ? Fixed::on : Fixed::off;
    }
    if (!data.regions.sets.empty() && random.below(2) == 0) {
      const int least = random.below(2);
      limit_count(domain, data.regions.sets[random.below(static_cast<int>(data.regions.sets.size()))], least,
                  least + 1);
    }
    const std::vector<const ScoredPlan*> before = plans_in(domain);
    const bool feasible = propagate_rules(problem.layout(), domain);
    CHECK((feasible ? plans_in(domain).size() : 0) == before.size());
    return feasible ? std::optional(domain) : std::nullopt;
  }

  bool is_on(const Selection& plan, int binary) const {
    return std::ranges::any_of(plan, [&](int column) {
      return binary == column || binary == problem.columns() + problem.layout().candidates[column].needle;
    });
  }

  std::vector<const ScoredPlan*> plans_in(const Domain& domain) const {
    std::vector<const ScoredPlan*> inside;
    for (const ScoredPlan& plan : plans) {
      bool fits = true;
      for (int binary = 0; fits && binary < std::ssize(domain.state); ++binary) {
        fits = domain.is_free(binary) || domain.is_on(binary) == is_on(plan.selection, binary);
      }
      for (const CountLimit& limit : domain.limits) {
        const auto seeds =
            fits ? std::ranges::count_if(limit.columns, [&](int c) { return is_on(plan.selection, c); }) : 0;
        fits = fits && seeds >= limit.least && seeds <= limit.most;
      }
      if (fits) inside.push_back(&plan);
    }
    return inside;
  }

  Problem problem;
  JobContext context;
  ProofData data;
  RootCuts cuts;
  std::vector<ScoredPlan> plans;
};

// Shows that a method was not valid merely by proving nothing.
struct Strength {
  double bound_share = 0;
  int proofs = 0;
  int fixings = 0;
};

void check_proof(const Enumerated& known, const std::vector<const ScoredPlan*>& inside, double cutoff,
                 const Proof& proof, Strength& strength) {
  CHECK(proof.bound <= inside.front()->penalty * (1 + 1e-12));
  for (const ScoredPlan* plan : inside) {
    if (plan->penalty >= cutoff) break;
    for (const Fixing& fixing : proof.fixings) {
      CHECK(known.is_on(plan->selection, fixing.binary) == (fixing.value == Fixed::on));
    }
  }
  strength.bound_share += std::max(proof.bound, 0.0) / std::max(inside.front()->penalty, 1e-9);
  strength.fixings += static_cast<int>(proof.fixings.size());
  ++strength.proofs;
}

TEST_CASE("no bound exceeds a domain's best plan, and no fixing loses a plan below the cutoff") {
  std::array<Strength, 4> strengths{};
  for (int index = 0; index < 150; index += kStride) {
    CAPTURE(index);
    const Enumerated known(index, mixed_model(index));
    Random random(index);
    WorkMeter meter;
    ClippedBound clipped(known.data.clipped);
    for (int trial = 0; trial < 6; ++trial) {
      const std::optional<Domain> domain = known.random_domain(random);
      const std::vector<const ScoredPlan*> inside = domain ? known.plans_in(*domain) : std::vector<const ScoredPlan*>{};
      if (inside.empty()) continue;
      const double cutoff = inside.front()->penalty * random.uniform(1, 1.3) + 1e-6;
      const auto check = [&](int method, const Proof& proof) {
        CAPTURE(method);
        check_proof(known, inside, cutoff, proof, strengths[method]);
      };
      RelaxedPoint point;
      check(0, propagate_doses(known.problem, *domain, cutoff, true, meter));
      check(1, clipped.solve(*domain, cutoff, {60, false}, point, meter));
      if (!known.cuts.lp()) continue;
      FirstOrderRun run(*known.cuts.lp(), *domain, cutoff, *known.cuts.solution(), 200);
      while (!run.finished()) run.sweep(meter);
      const Proof approximate = run.proof(meter);
      check(2, approximate);
      point = {};
      const ClpOutcome exact = solve_with_clp(known.cuts.lp()->program(), *domain, cutoff, INFINITY, point, meter);
      check(3, exact.proof);
      CHECK(exact.solved);
      CHECK(exact.proof.bound >= approximate.bound - 1e-3 * cutoff);
    }
  }
  for (const Strength& strength : strengths) {
    CHECK(strength.bound_share > 0.3 * strength.proofs);
    CHECK(strength.fixings > 100 / kStride);
  }
}

TEST_CASE("a bound is safe for any duals at all") {
  for (int index = 0; index < 40; index += kStride) {
    const Enumerated known(index, mixed_model(index % 2));
    const Program& program = known.cuts.lp()->program();
    Random random(index);
    std::vector<float> duals = known.cuts.solution()->row_duals;
    for (float& dual : duals) dual = random.below(20) == 0 ? -1 : dual * static_cast<float>(random.uniform(0.5, 2));
    const double best = known.plans.front().penalty;
    CHECK(program.safe_bound(known.data.root().domain, 2 * best + 1, duals, {}).bound <= best);
    duals.front() = NAN;
    duals.back() = INFINITY;
    CHECK(program.safe_bound(known.data.root().domain, 2 * best + 1, duals, {}).bound <= best);
  }
}

// The cuts of every family, for random seeds and for a relaxation's solution, counted by family.
std::vector<Row> cuts_for(const ConditionalCovers& covers, const RelaxedPoint& solution, Random& random,
                          std::map<std::string_view, int>& counts) {
  std::vector<float> drawn(solution.values.size());
  for (int column = 0; column < covers.problem().columns(); ++column) {
    drawn[column] = static_cast<float>(random.uniform(0, 0.6));
  }
  WorkMeter meter;
  std::vector<Row> found;
  for (const CutFamily& family : cut_families()) {
    for (int point = 0; point < covers.problem().points(); ++point) {
      for (const std::span<const float> values : {std::span<const float>(drawn), std::span(solution.values)}) {
        for (Row& cut : family.separate(covers, point, random.below(3), values, meter)) {
          found.push_back(std::move(cut));
          ++counts[family.name];
        }
      }
    }
  }
  return found;
}

void check_rows(const Enumerated& known, std::span<const Row> rows, const Variables& variables, double ceiling) {
  for (const ScoredPlan& plan : known.plans) {
    if (plan.penalty < ceiling) Audit(known.problem, known.data.symmetry, plan.selection).check_cuts(rows, variables);
  }
}

TEST_CASE("every cut holds for every plan") {
  std::array<std::map<std::string_view, int>, 2> counts;
  for (int index = 0; index < 80; index += kStride) {
    CAPTURE(index);
    const Enumerated known(index, mixed_model(index % 2), {.symmetry = false});
    const DoseFloors floors(known.problem);
    const ConditionalCovers covers(known.problem, known.cuts.lp()->program().variables, floors);
    Random random(index);
    const std::vector<Row> cuts = cuts_for(covers, *known.cuts.solution(), random, counts[index % 2]);
    CHECK_NOTHROW(check_rows(known, cuts, covers.variables(), INFINITY));
  }
  for (const CutFamily& family : cut_families()) {
    for (auto& of_model : counts) CHECK(of_model[family.name] > 200 / kStride);
  }
}

TEST_CASE("floors, and the rows and cuts built on them, hold for every plan below the ceiling") {
  std::map<std::string_view, int> counts;
  int high_floors = 0;
  for (int index = 0; index < 60; index += kStride) {
    CAPTURE(index);
    const Enumerated known(index, {ModelKind::most_bounds_met}, {.symmetry = false, .cuts = false});
    const Domain domain = known.data.root().domain;
    Random random(index);
    WorkMeter meter;
    RowPool pool(known.problem, meter);
    RelaxedPoint solution = pool.even_start();
    DoseFloors floors(known.problem);
    const ConditionalCovers covers(known.problem, pool.variables(), floors);
    std::vector<int> points(known.problem.points());
    std::iota(points.begin(), points.end(), 0);
    std::erase_if(points, [&](int point) { return covers.lower_gy(point) == 0; });
    const double best = known.plans.front().penalty;
    for (const double margin : {0.5, 0.2, 0.0, 0.0}) {
      floors.lower_ceiling(best * (1 + margin) + 1e-3);
      const FirstOrderMatrix lp(pool.next_program(solution, meter));
      FirstOrderRun run(lp, domain, floors.ceiling(), solution, 50);
      while (!run.finished()) run.sweep(meter);
      solution = run.point();
      const double bound = run.proof(meter).bound;
      CHECK(bound <= best);
      for (DoseFloor& floor : floors.sound(points, lp.program(), domain, solution, bound, meter))
        floors.adopt(std::move(floor));
      std::vector<Row> rows = cuts_for(covers, solution, random, counts);
      for (const Row& cut : rows) pool.add_cut(cut);
      for (const int point : points) pool.replace_lower_row(point, rows.emplace_back(lower_row(covers, point)));
      CHECK_NOTHROW(check_rows(known, rows, covers.variables(), floors.ceiling()));
      for (const ScoredPlan& plan : known.plans) {
        if (plan.penalty >= floors.ceiling()) break;
        const std::vector<double> dose_gy = known.problem.total_dose(plan.selection);
        CHECK(std::ranges::all_of(points, [&](int point) { return dose_gy[point] >= floors.floor_gy(point); }));
      }
    }
    for (const int point : points) high_floors += static_cast<int>(floors.floor_gy(point) > covers.lower_gy(point) / 2);
  }
  CHECK(high_floors > 50 / kStride);
  for (const CutFamily& family : cut_families()) CHECK(counts[family.name] > 200 / kStride);
}

TEST_CASE("ceilings raise the root's bound, but never above the optimum") {
  int raised = 0;
  for (int index = 0; index < 100; index += kStride) {
    CAPTURE(index);
    const Enumerated known(index, {ModelKind::most_bounds_met});
    CHECK(known.cuts.bound() <= known.plans.front().penalty);
    RelaxedPoint point;
    WorkMeter meter;
    const ClpOutcome plain = solve_with_clp(known.cuts.lp()->program(), known.data.root().domain,
                                            known.context.incumbent.cutoff(), INFINITY, point, meter);
    raised += static_cast<int>(known.cuts.bound() > 1.02 * plain.proof.bound);
  }
  CHECK(raised >= 30 / kStride);
}

TEST_CASE("a tree that never switches to finishing still proves the optimum") {
  Tally tally;
  for (int index = 0; index < 120; index += 1 + kStride / 4) {
    CAPTURE(index);
    Enumerated known(index, mixed_model(index));
    const ProofData audited(known.problem, {}, near_mirror(known.problem.layout()), known.plans.front().selection,
                            known.context.meter);
    const TreeKnowledge knowledge{known.cuts.lp(), known.cuts.solution(), audited.empty_pseudocosts(), {}};
    CHECK(Explorer(audited, knowledge, -1, "tree", known.context).explore({audited.root()}, index % 2 == 0).empty());
    CHECK(known.context.incumbent.plan().penalty == doctest::Approx(known.plans.front().penalty).epsilon(1e-8));
    tally.add(known.context.tally);
  }
  // The last counter is of the pair relaxation, which this tree does not have.
  for (std::size_t counter = 0; counter + 1 < tally.counters.size(); ++counter) CHECK(tally.counters[counter] > 0);
}

TEST_CASE("the audit reports a wrong bound, fixing, prune and cut") {
  const Enumerated known(1, {ModelKind::least_deviation});
  const ScoredPlan& best = known.plans.front();
  const Audit audit(known.problem, known.data.symmetry, best.selection);
  const Domain whole = whole_domain(known.problem.layout());
  const double cutoff = 2 * best.penalty;
  CHECK_NOTHROW(audit.check_proof(whole, {best.penalty, {{best.selection.front(), Fixed::on}}}, cutoff, "test"));
  CHECK_THROWS_AS(audit.check_proof(whole, {1.01 * best.penalty, {}}, cutoff, "test"), std::logic_error);
  CHECK_THROWS_AS(audit.check_proof(whole, {0, {{best.selection.front(), Fixed::off}}}, cutoff, "test"),
                  std::logic_error);
  CHECK_THROWS_AS(audit.check_parts(whole, {}, cutoff, "test"), std::logic_error);
  const std::vector<Row> no_seeds{{std::vector<float>(known.problem.columns(), 1), {}, 0}};
  CHECK_THROWS_AS(audit.check_cuts(no_seeds, *known.cuts.lp()->program().variables), std::logic_error);
}

}  // namespace
}  // namespace seedplan::testing
