#include "solver/api/settings/replan_settings.hpp"

#include "brachy/base/limits.hpp"

namespace seedplan {

void ReplanSettings::declare(Options& options) {
  options.group("Changes to the old plan");
  options.number("change-cost", "COST", change_cost, {0, limits::kWeight},
                 "What each changed needle must gain: points of V100 in the clinical model (default: 12% of those "
                 "lost, but at least 0.3; with --whole-needles, 0.3), and penalty in the others (default: 0)");
  options.flag("whole-needles", whole_needles, "Reload no needle: only move or drop them, or add a regular strand");
  options.texts("done", "HOLE", done_holes,
                "The old plan's needles that are in, such as c2.5,D3 (default: worked out from the seeds)");
}

}  // namespace seedplan
