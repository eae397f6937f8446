#pragma once

#include "brachy/base/random.hpp"
#include "brachy/base/work.hpp"
#include "heuristics/dose/search_matrix.hpp"

namespace seedplan {

/// The last step of a rounding: adds, drops or shifts single seeds while that brings the doses closer to their bounds.
/// It never takes a step that makes them worse. The plan must meet the implant rules, and still does.
Selection repair_doses(const SearchMatrix& matrix, const Selection& plan, Random& random, WorkMeter& meter);

}  // namespace seedplan
