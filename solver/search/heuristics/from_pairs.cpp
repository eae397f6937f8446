#include "heuristics/repair.hpp"
#include "lp/pairs/pair_rounding.hpp"
#include "solver/search/heuristic.hpp"

namespace seedplan {
namespace {

Attempt plan_pair_rounding(const SearchView& view) {
  const Guidance& guidance = view.situation.guidance;
  return {[model = guidance.pair_model, state = guidance.pairs](Workbench& bench) {
            WorkMeter& meter = bench.context.meter;
            const Selection drawn = draw_from_pairs(*model, *state, bench.random, meter);
            return Built{repair_doses(bench.matrix, repaired(model->problem.layout(), drawn), bench.random, meter)};
          },
          view.mending()};
}

}  // namespace

extern const Heuristic kPairRounding{
    .name = "pair-rounding",
    .credit = "pair rounding",
    .help = "Draw plans with the pair relaxation's correlations, and repair them by dose",
    .share = 0.1,
    .needs_proof = true,
    .can_start = [](const SearchView& view) { return view.situation.guidance.pairs != nullptr; },
    .plan = plan_pair_rounding};

}  // namespace seedplan
