#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/dicom/dicom.hpp"
#include "brachy/io/dicom/rt_dose.hpp"
#include "tools/cli/options.hpp"

namespace seedplan {

struct JudgedPlan;
struct LoadedCase;

/// The files to write beside a plan. An empty path is not written.
struct OutputRequest {
  std::string report;
  std::string rtplan;
  std::string rtdose;
  std::string loading_list;
  std::string dvh;
  bool show_patient = false;

  /// Adds the options to the current group.
  void declare(Options& options);
};

struct HistoryPoint {
  double seconds = 0;
  double penalty = 0;
  double bound = 0;
};

/// What the outputs tell of a run, beyond its case and plan.
struct RunRecord {
  std::vector<Goal> goals;
  std::string verb;
  std::vector<std::string> inputs;  ///< The positional arguments.
  Settings settings;                ///< Every option needed to repeat the run.
  DicomReferences references;       ///< Empty for a case file.
  std::vector<HistoryPoint> history;
  std::string rt_plan_uid;            ///< Of an RT Plan that was read, for an RT Dose to refer to.
  std::optional<DoseGrid> dose_grid;  ///< For the RT Dose, in place of its own.
};

/// The record of a run so far: without its history.
RunRecord record_of(std::string verb, const LoadedCase& loaded, const Options& options);

/// Throws InputError for an output that this case cannot have, or a goal that names no structure.
/// Call it before solving.
void check_outputs(const OutputRequest& request, const Case& input, const RunRecord& run);

/// Writes the files asked for. The report shows all the plans, and the other files the first.
void write_outputs(const OutputRequest& request, std::span<const JudgedPlan> plans, const RunRecord& run);

/// Evaluates a solved plan, writes the files asked for, and returns the summary for standard output.
std::string write_plan_outputs(const OutputRequest& request, const Case& input, const Plan& plan, const RunRecord& run);

}  // namespace seedplan
