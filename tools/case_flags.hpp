#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/case_builder.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "tools/cli/options.hpp"
#include "tools/group_flags.hpp"
#include "tools/loaded_case.hpp"
#include "tools/rule_flags.hpp"
#include "tools/seed_flags.hpp"

namespace seedplan {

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
