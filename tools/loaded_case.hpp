#pragma once

#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/dicom/dicom.hpp"
#include "solver/solve.hpp"
#include "tools/cli/options.hpp"

namespace seedplan {

/// An INPUT with the flags applied.
struct LoadedCase {
  Case input;
  std::vector<Goal> goals;         ///< As given, until solve() or prepare() fills in the clinical model's usual ones.
  std::string structure_set;       ///< The path of the RT Structure Set file; empty for a case file.
  DicomReferences references;      ///< Empty for a case file.
  std::vector<std::string> notes;  ///< What was guessed or assumed, to tell the user.
  Settings assumed;                ///< The same as options.
  std::string paper_only_flag;     ///< A flag that was given and that the clinical model would ignore.

  bool is_dicom() const { return !structure_set.empty(); }
  /// Clinical for DICOM, and Model 1 for a case file.
  ModelKind usual_model() const { return is_dicom() ? ModelKind::clinical : ModelKind::most_bounds_met; }
  /// The options that were given or assumed: what a plan file saves.
  Settings settings(const Options& options) const;

  /// Solves any model. The clinical one leaves its last sampled model in `input`, which the plan's figures are about.
  Plan solve(Model model, const SolveOptions& options, const SolveControl& control = {});
  /// Makes `input` the case of the model without solving, as for export. Only the clinical model changes it.
  void prepare(Model model);
  /// Fills in the clinical model's usual goals where none is given.
  void prepare_goals();
};

}  // namespace seedplan
