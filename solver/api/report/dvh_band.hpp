#pragma once

#include <vector>

#include "solver/api/figures/plan_figures.hpp"

namespace seedplan::report {

inline constexpr int kBandTrials = 100;

/// For each whole percent of the prescription, the percent of the volume that gets it: the 5th and the 95th
/// percentile over misplaced implants.
struct DvhBand {
  std::vector<double> low;
  std::vector<double> high;
};

/// The structure must have a volume.
DvhBand dvh_band(const JudgedPlan& plan, const Structure& structure, int highest_percent);

}  // namespace seedplan::report
