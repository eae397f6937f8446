#include "solver/runtime/steering.hpp"
#include "solver/search/heuristic.hpp"

namespace seedplan {
namespace {

Attempt plan_greedy(const SearchView& view) {
  // Nothing can be added to a plan that the greedy rule has finished, so later attempts start again.
  const bool fresh = view.parents.size() > 0 && !view.techniques.uses_heuristic("annealing");
  const Selection start = fresh ? view.layout.feasible_selection() : view.situation.incumbent.plan().selection;
  return {[start](Workbench& bench) { return Built{bench.annealer.greedy(start, bench.context.meter)}; },
          AnnealRun{{}, steering::kShortestRunPerColumn * view.layout.columns(), 0.7, {}}};
}

}  // namespace

extern const Heuristic kGreedy{.name = "greedy",
                               .credit = "greedy",
                               .help = "Add the best of a sample of seeds while that helps",
                               .share = 1e-6,
                               .opens = true,
                               .plan = plan_greedy};

}  // namespace seedplan
