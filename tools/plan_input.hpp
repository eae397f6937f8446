#pragma once

#include <optional>
#include <string>

#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/plan_file.hpp"
#include "tools/case_flags.hpp"
#include "tools/plan_figures.hpp"

namespace seedplan {

/// A plan to evaluate: a plan file, seeds in CSV, a general solver's solution, an RT Plan or a folder with one.
class PlanInput {
 public:
  /// Throws InputError.
  PlanInput(const std::string& path, const Warn& warn);

  const SavedPlan& saved() const { return saved_; }
  const std::optional<RtPlan>& rt_plan() const { return rt_plan_; }
  /// Whether the file itself says what its seeds are.
  bool names_its_source() const;

  /// The plan in the case, with its own seed types as `flags` change them. It is not yet evaluated.
  JudgedPlan place(const LoadedCase& loaded, const SeedFlags& flags, const Warn& warn) const;

 private:
  std::vector<SeedType> seed_types(const Case& input, const SeedFlags& flags, const Warn& warn) const;
  std::vector<SeedType> rt_plan_types(const SeedFlags& flags, const Warn& warn) const;

  SavedPlan saved_;
  std::optional<RtPlan> rt_plan_;
  std::string peer_solution_;  ///< Its text, which can only be read against a case.
};

/// The plan's penalty in a model. Nothing where a seed lies on none of the case's positions.
std::optional<ModelScore> score_in_model(const JudgedPlan& plan, Model model);

}  // namespace seedplan
