#pragma once

#include <string>
#include <vector>

#include "brachy/io/text/csv.hpp"
#include "solver/api/input/case_loader.hpp"

/// The table's last columns. They depend only on a plan's seeds, so they can be added without solving again.
namespace seedplan {

/// As in the table: "rectum_D2cc_Gy".
std::string metric_column(const Measure& metric);

std::vector<std::string> cohort_columns(const std::vector<Measure>& metrics);

/// A metric's cell is empty where the input lacks its structure.
std::vector<CsvCell> cohort_cells(const CaseSource& source, const LoadedCase& loaded, const std::vector<Seed>& seeds,
                                  const std::string& report, const std::vector<Measure>& metrics);

}  // namespace seedplan
