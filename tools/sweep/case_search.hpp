#pragma once

#include <vector>

#include "brachy/base/errors.hpp"
#include "tools/sweep/sweep_file.hpp"

namespace seedplan {

/// Replaces each wildcard by its matches, and each folder that is more than one patient's by the cases in it, in the
/// order of their names. Throws InputError for a wildcard that matches nothing.
std::vector<SweepCase> find_cases(const std::vector<SweepCase>& given, const Warn& warn);

}  // namespace seedplan
