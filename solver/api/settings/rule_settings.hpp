#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "solver/api/settings/options.hpp"

namespace seedplan {

/// The implant constraints. Each one given replaces the case's own; blocked positions add up.
class RuleSettings {
 public:
  void declare(Options& options);
  /// In a case made from contours, needles keep out of the urethra and the rectum unless they are let through.
  void apply(Case& input, bool is_from_contours, const Warn& warn) const;
  void apply(Case& input, const Warn& warn) const { apply(input, false, warn); }
  /// The ROIs that the rules name.
  const std::vector<std::string>& regions() const { return obstacles_; }

 private:
  void declare_blocking(Options& options);
  void apply_patterns(Case& input) const;
  void apply_blocking(Case& input, bool is_from_contours, const Warn& warn) const;

  std::optional<int> max_needles_;
  std::optional<int> max_seeds_;
  std::optional<int> min_seeds_;
  std::optional<int> min_seeds_per_needle_;
  std::optional<int> max_seeds_per_needle_;
  std::optional<bool> no_back_to_back_;
  std::optional<bool> strands_;
  std::optional<double> strand_pitch_mm_;
  std::optional<bool> mirror_;
  std::string mirror_column_;
  std::optional<double> min_needle_distance_mm_;
  std::optional<double> needle_cost_;
  std::optional<double> seed_cost_;
  std::vector<std::string> blocked_holes_;
  std::vector<std::string> blocked_columns_;
  std::vector<std::string> obstacles_;
  std::vector<PointKind> open_organs_;
  std::optional<double> urethra_clearance_mm_;
  std::optional<double> rectum_clearance_mm_;
};

}  // namespace seedplan
