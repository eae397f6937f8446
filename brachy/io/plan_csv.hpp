#pragma once

#include <span>
#include <string>

#include "brachy/case/case.hpp"
#include "brachy/evaluation/evaluation.hpp"

namespace seedplan {

/// One row for each needle: its hole, its retraction from the base plane, and its seeds and spacers from the tip.
std::string loading_list_csv(const Case& input, std::span<const PlacedSeed> planned);

/// One row for each percent of the prescription up to 400, with each structure's cumulative volume in percent and cc.
std::string dvh_csv(const Evaluation& evaluation);

}  // namespace seedplan
