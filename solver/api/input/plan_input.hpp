#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/plan_file.hpp"
#include "solver/api/figures/plan_figures.hpp"
#include "solver/api/input/loaded_case.hpp"

namespace seedplan {

/// A plan to evaluate: a plan file, seeds in CSV, a general solver's solution, an RT Plan or a folder with one.
class PlanInput {
 public:
  /// Throws InputError.
  PlanInput(const std::string& path, const Warn& warn);
  /// Seeds that come from no file.
  explicit PlanInput(SavedPlan saved) : saved_(std::move(saved)) {}

  const SavedPlan& saved() const { return saved_; }
  const std::optional<RtPlan>& rt_plan() const { return rt_plan_; }
  /// Whether the file itself says what its seeds are.
  bool names_its_source() const;

  /// The objective that a general solver's solution claims.
  std::optional<double> claimed_penalty() const;
  /// Whether these seed types are an RT Plan's own, so that their dose is that plan's.
  bool has_dose_of(const std::vector<SeedType>& types) const;
  /// Warns where the plan was made for other contours or positions in the same frame of reference.
  void warn_of_other_case(const Case& input, const Warn& warn) const;

  /// The plan in the case, with its own seed types as `flags` change them. It is not yet evaluated.
  JudgedPlan place(const LoadedCase& loaded, const SeedSettings& flags, const Warn& warn) const;

 private:
  std::vector<SeedType> seed_types(const Case& input, const SeedSettings& flags, const Warn& warn) const;
  std::vector<SeedType> rt_plan_types(const SeedSettings& flags, const Warn& warn) const;

  SavedPlan saved_;
  std::optional<RtPlan> rt_plan_;
  std::string peer_solution_;  ///< Its text, which can only be read against a case.
};

/// The plan's penalty in a model. Nothing where a seed lies on none of the case's positions.
std::optional<ModelScore> score_in_model(const JudgedPlan& plan, Model model);

}  // namespace seedplan
