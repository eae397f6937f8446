#pragma once

#include <string>
#include <utility>
#include <vector>

#include "brachy/case.hpp"
#include "brachy/errors.hpp"
#include "brachy/goal.hpp"
#include "brachy/plan.hpp"

namespace seedplan {

/// The files to write beside a plan. An empty path is not written.
struct OutputRequest {
  std::string report;         ///< --report
  std::string rtplan;         ///< --rtplan
  std::string rtdose;         ///< --rtdose
  std::string loading_list;   ///< --loading-list
  std::string dvh;            ///< --dvh
  bool show_patient = false;  ///< --show-patient: the report gives the patient's name and ID.
};

struct HistoryPoint {
  double seconds = 0;
  double penalty = 0;
  double bound = 0;
};

/// What the outputs tell of a run, beyond its case and plan.
struct RunRecord {
  std::string structure_set;  ///< The path of the RT Structure Set file; empty for a case file.
  std::vector<Goal> goals;
  std::vector<HistoryPoint> history;
  std::vector<std::pair<std::string, std::string>> settings;  ///< Every flag needed to repeat the run, and its value.
};

/// Throws InputError for an output that cannot be written or a goal that names no structure. Call it before solving.
void check_outputs(const OutputRequest& request, const Case& input, const RunRecord& run);

/// Evaluates a solved plan, writes the files asked for, and returns the summary for standard output.
std::string write_plan_outputs(const OutputRequest& request, const Case& input, const Plan& plan, const RunRecord& run);

}  // namespace seedplan
