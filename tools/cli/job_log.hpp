#pragma once

#include <string>
#include <vector>

#include "solver/runtime/control.hpp"

namespace seedplan {

/// Writes a solve's jobs as CSV. Rank N above 0 writes to the path with ".N" added.
void write_job_log(const std::string& path, int rank, const std::vector<JobRecord>& jobs);

}  // namespace seedplan
