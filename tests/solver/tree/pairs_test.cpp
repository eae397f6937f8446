// The pair relaxation's certificate, against every plan of seeded random problems.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"
#include "lp/pairs/iteration/splitting.hpp"
#include "lp/pairs/pair_bound.hpp"
#include "lp/pairs/proof/descent.hpp"
#include "lp/pairs/proof/narrowing.hpp"
#include "solver/solve.hpp"
#include "solver/tree/nodes/propagation.hpp"
#include "tests/support/random_case.hpp"

namespace seedplan::testing {
namespace {

Model paired_model(int index) {
  return index % 4 < 2 ? Model{ModelKind::least_deviation} : Model{ModelKind::norm, index % 4 == 2 ? 1.0 : 2.0};
}

// Every third case has loading rules, and every other one odd weights and an odd dose scale.
Case paired_case(int index) {
  Case input = random_case(index, mixed_recipe(index, 10));
  for (int draw = 1000 * index; index % 3 == 0; ++draw) {
    try {
      input = random_loading_case(draw);
      make_layout(input).feasible_selection();
      break;
    } catch (const InfeasibleError&) {
      continue;
    }
  }
  Random random(index, 2);
  if (random.below(2) == 0) return input;
  const double scale = std::pow(10, random.uniform(-3, 4));
  input.prescription_gy *= scale;
  for (SeedType& type : input.seed_types) {
    for (double& dose : std::get<DoseTable>(type.dose).dose_gy) dose *= scale;
  }
  for (PointGroup& group : input.point_groups) {
    group.lower_weight = {std::pow(10, random.uniform(-3, 3))};
    group.upper_weight = {std::pow(10, random.uniform(-3, 3))};
  }
  return input;
}

struct AllPlans {
  explicit AllPlans(int index) : problem(make_problem(paired_case(index), paired_model(index))) {
    const Layout& layout = problem.layout();
    for_each_plan(problem, [&](const Selection& selection, double penalty) {
      std::vector<Fixed> binaries(binary_count(layout), Fixed::off);
      for (const int column : selection) {
        binaries[column] = Fixed::on;
        if (layout.needles_matter()) binaries[layout.columns() + layout.candidates[column].needle] = Fixed::on;
      }
      plans.push_back({penalty, binaries, static_cast<int>(selection.size())});
    });
    std::ranges::stable_sort(plans, {}, &Known::penalty);
  }

  struct Known {
    double penalty;
    std::vector<Fixed> binaries;
    int seeds;
  };
  std::vector<Known> within(const Domain& domain, double cutoff) const {
    std::vector<Known> inside;
    std::ranges::copy_if(plans, std::back_inserter(inside), [&](const Known& plan) {
      const auto agrees = [](Fixed state, Fixed value) { return state == Fixed::free || state == value; };
      return plan.penalty < cutoff && std::ranges::equal(domain.state, plan.binaries, agrees);
    });
    return inside;
  }

  Problem problem;
  std::vector<Known> plans;
};

// The plan's indices in the matrices.
std::vector<int> ones_of(const Subproblem& problem, const std::vector<Fixed>& binaries) {
  std::vector<int> ones{0};
  for (const int variable : problem.free) {
    const PairVariable& own = problem.model.variables[variable];
    if ((binaries[own.binaries.front()] == Fixed::on) == (own.seeds > 0)) ones.push_back(problem.index_of[variable]);
  }
  return ones;
}

double minorant_at(const Minorant& minorant, const Subproblem& problem, const std::vector<Fixed>& binaries) {
  const std::vector<int> ones = ones_of(problem, binaries);
  double surplus = 0;
  for (int j = 1; j < minorant.size; ++j) surplus = std::max(surplus, minorant.surplus[j][std::ranges::count(ones, j)]);
  double value = surplus - minorant.margin;
  for (const int j : ones) {
    for (const int k : ones) value += minorant.form[j * minorant.size + k] + minorant.dropped[j * minorant.size + k];
  }
  return value;
}

TEST_CASE("the minorant lies below every plan, wherever the iteration stops and whatever the duals") {
  int limited = 0;
  for (int index = 0; index < 160; index += kStride) {
    CAPTURE(index);
    const AllPlans known(index);
    const double cutoff = known.plans[known.plans.size() / 4].penalty * (1 + 1e-9) + 1e-12;
    WorkMeter meter;
    const PairModel model(known.problem, cutoff, meter);
    const Domain domain = whole_domain(known.problem.layout());
    const auto plans = known.within(domain, cutoff);
    CHECK(std::ranges::max(plans, {}, &AllPlans::Known::seeds).seeds <= model.most_seeds);
    limited += model.most_seeds < known.problem.layout().max_seeds ? 1 : 0;
    const Subproblem problem(model, domain, plans.front().penalty);
    Splitting splitting(problem, nullptr, false, {});
    Random random(index);
    for (const int steps : {1, 5, 30, 100}) {
      for (int step = 0; step < steps; ++step) splitting.step();
      PairDuals duals = splitting.duals();
      for (std::vector<float>* values : {&duals.rows, &duals.products}) {
        for (float& dual : *values) dual += steps == 5 ? static_cast<float>(random.normal()) : 0;
      }
      const Minorant minorant = minorant_of(problem, duals);
      const auto is_below = [&](const auto& plan) {
        return minorant_at(minorant, problem, plan.binaries) <= model.value_of(plan.penalty);
      };
      CHECK(std::ranges::all_of(plans, is_below));
      Convexifier shift = choose_shift(minorant, splitting.values());
      for (const double used : {shift.shift, -std::abs(shift.shift) - 1}) {
        shift.shift = used;
        const auto convex = certify(problem, minorant, shift, splitting.values(), INFINITY);
        CHECK((!convex || model.penalty_of(convex->bound) <= plans.front().penalty));
      }
      duals.products.back() = NAN;
      CHECK(!certify(problem, minorant_of(problem, duals), {1e6}, splitting.values(), INFINITY));
    }
  }
  CHECK(limited > 10 / kStride);
}

// A root's convex minorant, and a child with up to three more binaries fixed as in one of the plans below the cutoff.
struct RootAndChild {
  explicit RootAndChild(int index)
      : known(index),
        random(index),
        cutoff(known.plans.front().penalty * random.uniform(1, 1.1) + 1e-12),
        model(known.problem, cutoff, meter),
        domain(whole_domain(known.problem.layout())),
        root(solve_pairs(model, {domain, cutoff}, meter)) {
    plans = known.within(domain, cutoff);
    const std::vector<Fixed>& like = plans[random.below(static_cast<int>(plans.size()))].binaries;
    for (int fixed = 0; fixed < index % 4; ++fixed) {
      const int binary = random.below(static_cast<int>(like.size()));
      domain.state[binary] = like[binary];
    }
    propagate_rules(known.problem.layout(), domain);
    plans = known.within(domain, cutoff);
  }

  AllPlans known;
  Random random;
  double cutoff;
  WorkMeter meter;
  PairModel model;
  Domain domain;
  PairOutcome root;
  std::vector<AllPlans::Known> plans;
};

TEST_CASE("a descent proves nothing that a plan of its box refutes, after any number of sweeps") {
  int lanes = 0;
  int raised = 0;
  for (int index = 0; index < 160; index += kStride) {
    CAPTURE(index);
    RootAndChild given(index);
    if (!given.root.state || !given.root.state->minorant) continue;
    const ConvexMinorant& minorant = *given.root.state->minorant;
    const Subproblem whole(given.model, whole_domain(given.known.problem.layout()), 0);
    const MinorantOnBox box(minorant, Subproblem(given.model, given.domain, 0).state);
    Descent descent(box);
    descent.scale.fill(1);
    std::vector<std::vector<double>> terms(kDescentLanes, std::vector<double>(box.size() + 1));
    for (int lane = 1; lane < kDescentLanes; ++lane) {
      for (int k = 0; k < box.size(); ++k)
        descent.set_term(lane, k, terms[lane][k + 1] = 0.01 * lane * minorant.cutoff * given.random.normal());
    }
    for (const int sweeps : {0, 1, 50}) {
      for (int sweep = 0; sweep < sweeps; ++sweep) descent.sweep();
      const auto least = descent.proved_least();
      for (int lane = 0; lane < kDescentLanes; ++lane) {
        CHECK(std::ranges::all_of(given.plans, [&](const auto& plan) {
          double value = given.model.value_of(plan.penalty);
          for (const int j : ones_of(whole, plan.binaries)) value += terms[lane][j];
          return least[lane] <= value;
        }));
      }
    }
    ++lanes;
    raised += descent.proved_least()[0] > minorant.bound ? 1 : 0;
  }
  CHECK(lanes > 100 / kStride);
  CHECK(raised > lanes / 4);
}

TEST_CASE("narrowed ranges hold the far part of every plan below the cutoff") {
  int raised = 0;
  int lowered = 0;
  for (int index = 0; index < 240; index += kStride) {
    CAPTURE(index);
    RootAndChild given(index);
    if (!given.root.state || !given.root.state->minorant) continue;
    Subproblem problem(given.model, given.domain, given.root.proof.bound);
    const std::vector<double> most_before = problem.most_far;
    narrow_far_ranges(*given.root.state->minorant, given.root.state->minorant->cutoff, index % 2 == 0, given.meter,
                      problem);
    for (int row = 0; row < problem.rows(); ++row) {
      CHECK(std::ranges::all_of(given.plans, [&](const auto& plan) {
        double far = 0;
        for (const int j : ones_of(problem, plan.binaries)) far += problem.far_of(row)[j];
        return problem.least_far[row] <= far && far <= problem.most_far[row];
      }));
      raised += problem.least_far[row] > 0 ? 1 : 0;
      lowered += problem.most_far[row] < most_before[row] ? 1 : 0;
    }
  }
  CHECK(raised > 50 / kStride);
  CHECK(lowered > 50 / kStride);
}

TEST_CASE("a start from a narrower domain or a lower cutoff loses no plan") {
  for (int index = 0; index < 120; index += kStride) {
    CAPTURE(index);
    const AllPlans known(index);
    const double cutoff = known.plans[known.plans.size() / 8].penalty * (1 + 1e-9) + 1e-12;
    WorkMeter meter;
    const PairModel model(known.problem, cutoff, meter);
    const Domain whole = whole_domain(known.problem.layout());
    Domain without_best = whole;
    const int seed = Random(index).below(known.problem.columns());
    without_best.state[seed] = known.plans.front().binaries[seed] == Fixed::on ? Fixed::off : Fixed::on;
    if (!propagate_rules(known.problem.layout(), without_best)) continue;
    const auto plans = known.within(whole, cutoff);
    for (const PairRequest& first : {PairRequest{without_best, cutoff}, PairRequest{whole, plans.front().penalty}}) {
      const Proof proof = solve_pairs(model, {whole, cutoff, 0, solve_pairs(model, first, meter).state}, meter).proof;
      CHECK(proof.bound <= plans.front().penalty);
      for (const Fixing& fixing : proof.fixings) {
        CHECK(
            std::ranges::all_of(plans, [&](const auto& plan) { return plan.binaries[fixing.binary] == fixing.value; }));
      }
    }
  }
}

TEST_CASE("along a dive with warm starts, no pair bound or fixing loses a plan below the cutoff") {
  double share = 0;
  int proofs = 0;
  int fixings = 0;
  for (int index = 0; index < 240; index += kStride) {
    CAPTURE(index);
    const AllPlans known(index);
    Random random(index);
    const double cutoff = known.plans.front().penalty * random.uniform(1, 1.03) + 1e-12;
    WorkMeter meter;
    const PairModel model(known.problem, cutoff, meter);
    Domain domain = whole_domain(known.problem.layout());
    REQUIRE(propagate_rules(known.problem.layout(), domain));
    PairOutcome outcome;
    for (int depth = 0; depth < 4; ++depth) {
      const auto plans = known.within(domain, cutoff);
      const std::vector<int> free = domain.with(Fixed::free, static_cast<int>(domain.state.size()));
      if (free.empty()) break;
      outcome = solve_pairs(model, {domain, cutoff, outcome.proof.bound, outcome.state}, meter);
      CHECK(outcome.proof.bound <= plans.front().penalty);
      for (const Fixing& fixing : outcome.proof.fixings) {
        CHECK(
            std::ranges::all_of(plans, [&](const auto& plan) { return plan.binaries[fixing.binary] == fixing.value; }));
      }
      share += outcome.proof.bound / (plans.front().penalty + 1e-12);
      fixings += static_cast<int>(outcome.proof.fixings.size());
      ++proofs;
      const int binary = free[random.below(static_cast<int>(free.size()))];
      domain.state[binary] = plans[random.below(static_cast<int>(plans.size()))].binaries[binary];
      REQUIRE(propagate_rules(known.problem.layout(), domain));
    }
  }
  CHECK(share > 0.8 * proofs);
  CHECK(fixings > proofs / kStride);
}

TEST_CASE("a tree of pair bounds alone equals enumeration") {
  double steps = 0;
  for (int index = 0; index < 200; index += kStride) {
    CAPTURE(index);
    const AllPlans known(index);
    SolveOptions options{.time_limit_seconds = INFINITY, .threads = 1 + index % 2};
    options.techniques.clipped_bound = false;
    options.techniques.heuristics = index % 5 == 0;
    const Selection best = Domain{known.plans.front().binaries}.with(Fixed::on, known.problem.columns());
    Plan plan = solve(known.problem, options, {.known_plan = known.problem.layout().seeds_of(best)});
    CHECK(plan.status == Status::optimal);
    CHECK(plan.penalty == doctest::Approx(known.plans.front().penalty).epsilon(1e-8).scale(0));
    steps += plan.stats.counters["pair_steps"];
  }
  CHECK(steps > 10000.0 / kStride);
}

TEST_CASE("parallel loops leave the pair bound of a gland as it is, close to its best plan") {
  const Problem problem = make_problem(benchmark_case("small-e"), {ModelKind::least_deviation});
  WorkMeter meter;
  const PairModel model(problem, 14787, meter);
  const Domain domain = whole_domain(problem.layout());
  const auto bound = [&](bool parallel) {
    const PairOutcome first = solve_pairs(model, {.domain = domain, .cutoff = 14787, .parallel = parallel}, meter);
    return solve_pairs(model, {.domain = domain, .cutoff = 14787, .start = first.state, .parallel = parallel}, meter)
        .proof.bound;
  };
  const double alone = bound(false);
  CHECK(alone == bound(true));
  CHECK(alone > 0.97 * 14786.5035);
  CHECK(alone < 14786.5035);
}

TEST_CASE("a solve says so where the pair relaxation does not fit, and still has a bound") {
  std::string notes;
  const SolveOptions options{
      .time_limit_seconds = INFINITY, .work_limit = 300, .memory_limit_mb = 42, .deterministic = true};
  const Plan plan = solve(benchmark_case("small-e"), {ModelKind::least_deviation}, options,
                          {.on_note = [&](const std::string& note) { notes += note; }});
  CHECK(notes.find("the pair relaxation is left out") != std::string::npos);
  CHECK(plan.bound > 0.6 * plan.penalty);
}

}  // namespace
}  // namespace seedplan::testing
