#pragma once

#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/case_builder.hpp"
#include "solver/api/settings/options.hpp"

namespace seedplan {

/// The settings that add point groups and change their bounds and weights.
class GroupSettings {
 public:
  void declare(Options& options);

  /// The ROIs that --organ and --boost name.
  std::vector<std::string> regions() const;
  /// Returns the first flag, if any, that changed a group which the clinical model replaces.
  std::string apply(Case& input, const CaseGeometry& geometry) const;

 private:
  struct Change {
    std::string flag;
    std::string group;
    std::vector<PointValues PointGroup::*> settings;
    double value = 0;
  };

  std::vector<std::string> organs_;
  std::vector<std::string> boosts_;
  std::vector<std::string> point_files_;
  std::vector<Change> changes_;
};

}  // namespace seedplan
