#pragma once

#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/dicom/dicom.hpp"
#include "solver/api/settings/run_settings.hpp"

namespace seedplan {

/// An input with its settings applied.
struct LoadedCase {
  Case input;
  RunSettings settings;
  std::string origin;              ///< The path as it was given.
  bool is_from_contours = false;   ///< Otherwise it came with its positions and points.
  std::vector<Goal> goals;         ///< As given, until prepare_goals() fills in the clinical model's usual ones.
  std::string structure_set;       ///< The path of the RT Structure Set file; empty for any other input.
  DicomReferences references;      ///< Empty but for a structure set.
  std::vector<std::string> notes;  ///< What was guessed or assumed, to tell the user.
  Settings assumed;                ///< The same as settings.
  std::string paper_only_flag;     ///< A flag that was given and that the clinical model would ignore.

  bool is_dicom() const { return !structure_set.empty(); }
  /// As chosen, or else clinical for contours and Model 1 for a case file.
  Model model() const {
    return settings.model.chosen(is_from_contours ? ModelKind::clinical : ModelKind::most_bounds_met);
  }
  /// Those given or assumed: what a plan file saves.
  Settings settings_used() const {
    Settings all = settings.typed();
    all.insert(all.end(), assumed.begin(), assumed.end());
    return all;
  }
};

}  // namespace seedplan
