#include "heuristics/crossover.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <utility>

#include "heuristics/moves/loading.hpp"

namespace seedplan {
namespace {

// Of the seeds in which the parents differ. Without it the best cut would return a parent.
constexpr double kLeastShareOfEachParent = 0.17;
constexpr double kShareOfSpheres = 0.3;

// Mirror images share a place, so that no cut parts them.
Vec3 folded_place(const Layout& layout, int column) {
  return layout.candidates[is_right_image(layout, column) ? layout.candidates[column].twin : column].xyz_mm;
}

/// Columns with their depth along a random direction, or their distance from a random position, in rising order.
std::vector<std::pair<double, int>> in_sweep_order(const Layout& layout, std::span<const int> columns, Random& random) {
  const bool sphere = random.uniform() < kShareOfSpheres;
  const Vec3 centre = folded_place(layout, random.below(layout.columns()));
  const Vec3 normal{random.normal(), random.normal(), random.normal()};
  std::vector<std::pair<double, int>> order;
  for (const int column : columns) {
    Vec3 offset = folded_place(layout, column) - centre;
    if (layout.needles_matter()) offset.z = 0;  // A cut along the needles keeps each of them whole.
    order.emplace_back(dot(offset, sphere ? offset : normal), column);
  }
  std::ranges::sort(order);
  return order;
}

}  // namespace

// A sweep turns one parent into the other seed by seed, so it prices every cut of its kind at one move each.
Selection crossed(DoseState& dose, const Layout& layout, Selection first, Selection second, double work, Random& random,
                  WorkMeter& meter) {
  std::ranges::sort(first);
  std::ranges::sort(second);
  Selection differing;
  std::ranges::set_symmetric_difference(first, second, std::back_inserter(differing));
  const auto margin = static_cast<std::size_t>(kLeastShareOfEachParent * static_cast<double>(differing.size()));

  Selection plan = first;
  Selection best = std::move(first);
  // Cuts that keep the implant rules come first.
  std::pair best_rank{true, std::numeric_limits<double>::infinity()};
  dose.reset(plan);
  Move move;
  const double end = meter.spent() + work;
  while (differing.size() > 1 && meter.spent() < end && !meter.interrupted()) {
    const auto order = in_sweep_order(layout, differing, random);
    for (std::size_t done = 1; done <= order.size(); ++done) {
      const auto [depth, column] = order[done - 1];
      move.clear();
      if (std::erase(plan, column) > 0) {
        move.remove(column);
      } else {
        move.add(column);
        plan.push_back(column);
      }
      dose.apply(move);
      meter.charge(dose.take_work() + 200);
      if (done <= margin || done + margin >= order.size() || order[done].first == depth) continue;
      if (std::pair(false, dose.energy()) >= best_rank) continue;
      meter.charge(5.0 * layout.columns());
      if (const std::pair rank{layout.broken_rule(plan).has_value(), dose.energy() + layout.cost(plan)};
          rank < best_rank) {
        best_rank = rank;
        best = plan;
      }
    }
  }
  return repaired(layout, best);
}

}  // namespace seedplan
