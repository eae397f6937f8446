#pragma once

#include <span>
#include <vector>

#include "solver/api/input/loaded_case.hpp"
#include "solver/planning/clinical.hpp"

namespace seedplan {

/// The obvious changes for a plan that misses a goal, as far as they apply: higher limits where it is at one, seeds
/// further outside the target, and stronger or weaker seeds.
std::vector<Remedy> remedies_for(const LoadedCase& loaded, std::span<const Seed> seeds);

}  // namespace seedplan
