// Each bound, fixing and cut on its own, against every plan of seeded random problems.
#include <doctest/doctest.h>

#include <algorithm>

#include "lp/linear/clipped_bound.hpp"
#include "lp/linear/clp_solver.hpp"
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

TEST_CASE("every cut holds for every plan") {
  std::array<int, 2> cuts{};
  for (int index = 0; index < 80; index += kStride) {
    CAPTURE(index);
    const Enumerated known(index, mixed_model(index % 2), {.symmetry = false});
    const std::shared_ptr<const Variables>& variables = known.cuts.lp()->program().variables;
    HotSpotCuts separator(known.problem, variables);
    Random random(index);
    WorkMeter meter;
    std::vector<float> values(variables->count());
    for (int column = 0; column < known.problem.columns(); ++column)
      values[column] = static_cast<float>(random.uniform(0, 0.6));
    std::vector<Row> found;
    for (int point = 0; point < known.problem.points(); ++point) {
      for (Row& cut : separator.separate(point, index, values, meter)) found.push_back(std::move(cut));
    }
    cuts[index % 2] += static_cast<int>(found.size());
    const auto check_all = [&] {
      for (const ScoredPlan& plan : known.plans) {
        Audit(known.problem, known.data.symmetry, plan.selection).check_cuts(found, *variables);
      }
    };
    CHECK_NOTHROW(check_all());
  }
  CHECK(cuts[0] > 200 / kStride);
  CHECK(cuts[1] > 200 / kStride);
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
  for (const std::int64_t count : tally.counters) CHECK(count > 0);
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
