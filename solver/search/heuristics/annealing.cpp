#include "solver/search/heuristic.hpp"

namespace seedplan {
namespace {

Attempt plan_annealing(const SearchView& view) {
  return {{}, AnnealRun{view.good_plan().first, view.cooling_per_column * view.layout.columns(), 1, {}}};
}

Attempt plan_local_annealing(const SearchView& view) {
  AnnealRun run{view.good_plan().first, 0, 0.7, view.ball(static_cast<int>(view.random.uniform(60, 160)))};
  run.work = 0.5 * view.mending_per_column * static_cast<double>(run.focus.size());
  return {{}, run};
}

// Without whole coolings to make parents, it grows a plan of its own.
bool has_plan_to_refine(const SearchView& view) {
  return view.parents.size() > 0 || !view.techniques.uses_heuristic("annealing");
}

}  // namespace

extern const Heuristic kAnnealing{.name = "annealing",
                                  .credit = "annealing",
                                  .help = "Anneal the whole gland, and mend the plans that other heuristics build",
                                  .share = 0.35,
                                  .plan = plan_annealing};

extern const Heuristic kLocalAnnealing{.name = "local-annealing",
                                       .credit = "local annealing",
                                       .help = "Anneal one part of a good plan",
                                       .share = 0.04,
                                       .can_start = has_plan_to_refine,
                                       .plan = plan_local_annealing};

}  // namespace seedplan
