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
  void apply(Case& input, const Warn& warn) const;

 private:
  std::optional<int> max_needles_;
  std::optional<int> max_seeds_;
  std::optional<int> min_seeds_;
  std::optional<int> min_seeds_per_needle_;
  bool no_back_to_back_ = false;
  std::optional<double> needle_cost_;
  std::optional<double> seed_cost_;
  std::vector<std::string> blocked_holes_;
  std::optional<double> urethra_clearance_mm_;
  std::optional<double> rectum_clearance_mm_;
};

}  // namespace seedplan
