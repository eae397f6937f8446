#pragma once

#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/text/csv.hpp"

namespace seedplan {

/// The columns of a table that has a row for each solved plan.
std::vector<std::string> plan_row_columns();

/// Evaluates the plan and gives its cells. One is empty where the case lacks what it needs.
std::vector<CsvCell> plan_row(const Case& input, const Plan& plan, const std::vector<Goal>& goals);

/// The same for the displaced coverage. These columns go last, so that the older ones keep their places.
std::vector<std::string> displaced_row_columns();
std::vector<CsvCell> displaced_row(const Case& input, const Plan& plan);

}  // namespace seedplan
