// Heuristics that turn the solution of a linear relaxation into a plan.
#include "heuristics/repair.hpp"
#include "heuristics/rounding.hpp"
#include "lp/linear/clipped_bound.hpp"
#include "lp/linear/clp_solver.hpp"
#include "solver/search/heuristic.hpp"
#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {
namespace {

constexpr int kDiveRounds = 8;
constexpr double kShareFixedInARound = 0.25;
constexpr double kMostClpWorkInARound = 2e8;

Built rounded(std::span<const float> values, Workbench& bench) {
  const Selection plan = round_plan(bench.matrix.problem(), values, bench.context.meter, Random(bench.random.bits()));
  return {repair_doses(bench.matrix, plan, bench.random, bench.context.meter)};
}

bool dives_by_clp(const ProofData& data) {
  return data.techniques.lp == LpMethod::clp && data.problem.objective().traits().has_linear_model;
}

// Rounds a part of the fractional seeds at a time, and solves the relaxation again in between.
Built dive(const ProofData& data, const Guidance& guidance, Workbench& bench) {
  WorkMeter& meter = bench.context.meter;
  const bool by_clp = dives_by_clp(data);
  Domain domain = data.root().domain;
  RelaxedPoint point{guidance.values->values};
  if (by_clp) point = *guidance.lp_solution;
  ClippedBound clipped(data.clipped);
  // Doubled, so that the relaxation is still solved once the dive can no longer win by itself.
  const double cutoff = 2 * bench.context.incumbent.cutoff();
  for (int round = 0; round < kDiveRounds && !meter.interrupted(); ++round) {
    for (const RoundingStep& step :
         rounding_steps(data.problem, point.values, kShareFixedInARound, meter, Random(bench.random.bits()))) {
      Domain next = domain;
      if (next.is_free(step.column)) next.state[step.column] = step.up ? Fixed::on : Fixed::off;
      if (propagate_rules(data.problem.layout(), next)) domain = std::move(next);
    }
    if (!by_clp) {
      clipped.solve(domain, cutoff, {8, false}, point, meter);
      continue;
    }
    bench.context.tally.count(Counter::clp_solves);
    if (!solve_with_clp(guidance.lp->program(), domain, cutoff, kMostClpWorkInARound, point, meter).solved) break;
  }
  return rounded(point.values, bench);
}

// A rounded plan needs mending everywhere, and not only along a seam.
AnnealRun mending_all_over(const SearchView& view) {
  AnnealRun run = view.mending();
  run.work *= 4;
  return run;
}

Attempt plan_rounding(const SearchView& view) {
  return {[point = view.situation.guidance.values](Workbench& bench) { return rounded(point->values, bench); },
          mending_all_over(view)};
}

Attempt plan_diving(const SearchView& view) {
  return {[data = view.situation.proof_data, guidance = view.situation.guidance](Workbench& bench) {
            return dive(*data, guidance, bench);
          },
          mending_all_over(view)};
}

bool has_fractional_plan(const SearchView& view) { return view.situation.guidance.values != nullptr; }

bool can_dive(const SearchView& view) {
  return has_fractional_plan(view) && (view.situation.guidance.lp || !dives_by_clp(*view.situation.proof_data));
}

}  // namespace

extern const Heuristic kRounding{.name = "rounding",
                                 .credit = "rounding",
                                 .help = "Round the nodes' relaxations by dose",
                                 .share = 0.01,
                                 .needs_proof = true,
                                 .can_start = has_fractional_plan,
                                 .plan = plan_rounding};

extern const Heuristic kDiving{.name = "diving",
                               .credit = "diving",
                               .help = "Round a little at a time, solving the relaxation again in between",
                               .share = 0.005,
                               .needs_proof = true,
                               .can_start = can_dive,
                               .plan = plan_diving};

}  // namespace seedplan
