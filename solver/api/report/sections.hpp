#pragma once

#include <span>
#include <string>
#include <string_view>

#include "solver/api/figures/plan_figures.hpp"
#include "solver/api/figures/run_record.hpp"

/// The drawn parts of the report. Each gives HTML, or nothing where there is nothing to show.
namespace seedplan::report {

/// Users' text, made safe as element content and as a quoted attribute.
std::string escaped(std::string_view text);

/// The CSS class that colours a structure, by its label or else by its place among the evaluated ones.
std::string colour_class(const Evaluation& evaluation, const StructureDose& structure);

std::string slices_html(std::span<const JudgedPlan> plans);
/// Sagittal and coronal views.
std::string lengthwise_html(std::span<const JudgedPlan> plans);
std::string dvh_html(std::span<const JudgedPlan> plans);
std::string history_html(std::span<const HistoryPoint> history, const Plan& plan);
std::string loading_html(const JudgedPlan& plan);

}  // namespace seedplan::report
