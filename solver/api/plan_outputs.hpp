#pragma once

#include <span>
#include <string>

#include "solver/api/figures/plan_figures.hpp"
#include "solver/api/figures/run_record.hpp"
#include "solver/api/input/loaded_case.hpp"

namespace seedplan {

/// The files to write beside a plan. An empty path is not written.
struct OutputRequest {
  std::string report;
  std::string rtplan;
  std::string rtdose;
  std::string loading_list;
  std::string dvh;
  bool show_patient = false;
  std::string rtstruct;

  /// Adds the options to the current group.
  void declare(Options& options);
};

/// The record of a run so far: without its history.
RunRecord record_of(std::string verb, const LoadedCase& loaded);

/// Throws InputError for an output that this case cannot have, or a goal that names no structure.
/// Call it before solving.
void check_outputs(const OutputRequest& request, const Case& input, const RunRecord& run);

/// Writes the files asked for. The report shows all the plans, and the other files the first.
void write_outputs(const OutputRequest& request, std::span<const JudgedPlan> plans, const RunRecord& run,
                   const Warn& warn = {});

/// Evaluates a solved plan, writes the files asked for, and returns the summary for standard output.
std::string write_plan_outputs(const OutputRequest& request, const Case& input, const Plan& plan, const RunRecord& run,
                               const Warn& warn = {});

}  // namespace seedplan
