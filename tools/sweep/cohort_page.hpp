#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "tools/sweep/sweep_row.hpp"

namespace seedplan {

/// One HTML page that sums up a sweep's rows, and needs no script or network. Its links are relative to the folder.
std::string cohort_html(const Sweep& sweep, std::span<const SweepRow> rows, const Warn& warn);

}  // namespace seedplan
