#pragma once

#include <span>

#include "brachy/base/random.hpp"
#include "brachy/base/work.hpp"
#include "heuristics/dose/dose_state.hpp"

namespace seedplan {

/// The seeds of one plan on one side of a plane or sphere and those of the other plan beyond it, repaired. Of the cuts
/// that `work` allows to try, it is the one that `dose` prices lowest. `dose` is left at an arbitrary plan.
Selection crossed(DoseState& dose, const Layout& layout, Selection first, Selection second, double work, Random& random,
                  WorkMeter& meter);

}  // namespace seedplan
