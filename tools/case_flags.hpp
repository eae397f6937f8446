#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/case.hpp"
#include "brachy/case_builder.hpp"
#include "brachy/errors.hpp"
#include "brachy/goal.hpp"
#include "brachy/io/dicom.hpp"
#include "brachy/organs.hpp"
#include "solver/solve.hpp"
#include "tools/group_flags.hpp"
#include "tools/options.hpp"
#include "tools/rule_flags.hpp"
#include "tools/seed_flags.hpp"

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

/// The flags that turn a case file, an RT Structure Set or a folder with one into a Case.
class CaseFlags {
 public:
  /// Declares them all, but not INPUT.
  void declare(Options& options);
  /// Parts of declare(), for a verb that needs no more.
  void declare_dose(Options& options);
  void declare_spacings(Options& options);

  /// A checked case, ready to solve. Throws InputError. Several threads may load at once.
  LoadedCase load(const std::string& path, const Warn& warn = {}) const;
  /// The same for an anatomy that comes from no file.
  LoadedCase build(Anatomy anatomy, const Warn& warn = {}) const;
  /// For judging a plan that brings its own seeds. Nothing is assumed or checked: from DICOM the case has no seed
  /// type, and its prescription is 0 unless given; a target too large to plan gets no positions or points.
  /// `structures` names more ROIs to put in the anatomy.
  LoadedCase load_for_evaluation(const std::string& path, const std::vector<std::string>& structures = {},
                                 const Warn& warn = {}) const;

  const SeedFlags& seeds() const { return seeds_; }
  const std::optional<double>& prescription_gy() const { return prescription_gy_; }
  CaseGeometry& geometry() { return geometry_; }

 private:
  enum class Purpose { planning, evaluation };

  void needs_contours(Option& option);
  LoadedCase from_case_file(const std::string& path, const Warn& warn) const;
  LoadedCase from_dicom(const std::string& path, const std::vector<std::string>& structures, Purpose purpose,
                        const Warn& warn) const;
  void lay_out(LoadedCase& loaded, Anatomy anatomy, Purpose purpose, const Warn& warn) const;
  void assume_dose(LoadedCase& loaded, const Warn& warn) const;
  void apply(LoadedCase& loaded, const Warn& warn) const;

  OrganChoice organs_;
  std::optional<double> prescription_gy_;
  SeedFlags seeds_;
  std::vector<Goal> goals_;
  CaseGeometry geometry_;
  double margin_mm_ = 0;
  std::optional<double> rectal_margin_mm_;
  std::string contours_only_flag_;  ///< A flag that was given and that needs contours.
  GroupFlags groups_;
  RuleFlags rules_;
};

}  // namespace seedplan
