#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/evaluation/goal.hpp"
#include "brachy/io/dicom/dicom.hpp"
#include "brachy/io/dicom/rt_dose.hpp"
#include "brachy/io/plan_file.hpp"

namespace seedplan {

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

}  // namespace seedplan
