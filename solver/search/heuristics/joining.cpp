// Heuristics that join parts of two plans.
#include <numeric>

#include "solver/search/heuristic.hpp"

namespace seedplan {
namespace {

// Of the work that mends a seam, spent first on choosing where to cut.
constexpr double kCuttingShare = 0.4;

bool breeds_alone(const SearchView& view) { return !view.techniques.uses_heuristic("annealing"); }

// Stands in for a missing parent, and brings in new seeds where no annealing does.
Selection random_plan(const SearchView& view) {
  Selection wanted(view.layout.columns());
  std::iota(wanted.begin(), wanted.end(), 0);
  view.random.shuffle(wanted);
  wanted.resize(1 + view.random.below((view.layout.columns() + 1) / 2));
  return repaired(view.layout, wanted);
}

Attempt joined(const SearchView& view, Selection first, Selection second) {
  const AnnealRun run = view.mending();
  return {[first = std::move(first), second = std::move(second), work = kCuttingShare * run.work](Workbench& bench) {
            return Built{bench.annealer.crossed(first, second, work, bench.context.meter)};
          },
          run};
}

Attempt plan_crossover(const SearchView& view) {
  auto [plan, rank] = view.good_plan();
  const int parents = view.parents.size();
  if (parents < 2 || (breeds_alone(view) && view.attempts % 2 == 0)) return joined(view, plan, random_plan(view));
  return joined(view, plan, view.parents[(rank + 1 + view.random.below(parents - 1)) % parents].selection);
}

Attempt plan_mirroring(const SearchView& view) {
  const bool at_random = view.parents.size() == 0 || (breeds_alone(view) && view.attempts % 2 == 0);
  const Selection plan = at_random ? random_plan(view) : view.good_plan().first;
  const std::vector<int>& partner = view.situation.mirror_partner;
  Selection image;
  for (const int column : plan) {
    if (partner[column] >= 0) image.push_back(partner[column]);
  }
  return joined(view, plan, repaired(view.layout, image));
}

}  // namespace

extern const Heuristic kCrossover{
    .name = "crossover",
    .credit = "crossover",
    .help = "Join parts of two good plans",
    .share = 0.6,  // Crossing the results of whole coolings finds the best plans.
    .can_start = [](const SearchView& view) { return view.parents.size() > 1 || breeds_alone(view); },
    .plan = plan_crossover};

extern const Heuristic kMirroring{
    .name = "mirroring",
    .credit = "mirroring",
    .help = "Join a good plan to its mirror image",
    .share = 0.01,
    .can_start = [](const SearchView& view) { return view.parents.size() > 0 || breeds_alone(view); },
    .plan = plan_mirroring};

}  // namespace seedplan
