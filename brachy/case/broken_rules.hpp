#pragma once

#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"

namespace seedplan {

/// One line for each of the case's implant rules that the planned seeds break, such as "it has 24 needles, more than
/// the limit of 22". The seeds may lie anywhere. Those that lie on no grid, as in a record made after the implant, say
/// nothing of their needles, so only their number is judged.
std::vector<std::string> broken_rules(const Case& input, std::span<const PlacedSeed> planned);

/// One line for the urethra and one for the rectum, where needles pass through it on their way to the seeds, such as
/// "2 needles pass through the urethra: D3, D3.5". Nothing for seeds that lie on no grid.
std::vector<std::string> organ_crossings(const Case& input, std::span<const PlacedSeed> planned);

}  // namespace seedplan
