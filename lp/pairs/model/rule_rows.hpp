#pragma once

#include "lp/pairs/model/pair_model.hpp"

namespace seedplan {

/// Adds the rules about counts and strands. Conflicts and mirrors are already in the variables.
void add_rule_rows(PairModel& model);

}  // namespace seedplan
