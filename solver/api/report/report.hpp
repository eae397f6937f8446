#pragma once

#include <span>
#include <string>

#include "solver/api/figures/plan_figures.hpp"
#include "solver/api/figures/run_record.hpp"

namespace seedplan {

/// One HTML page on a plan, or on two side by side, that needs no other file and no network.
std::string report_html(std::span<const JudgedPlan> plans, const RunRecord& run, bool show_patient);

}  // namespace seedplan
