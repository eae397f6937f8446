#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brachy/base/random.hpp"
#include "brachy/case/case.hpp"
#include "brachy/evaluation/goal.hpp"

namespace seedplan {

std::vector<PlacedSeed> displace_seeds(std::span<const PlacedSeed> seeds, PlacementErrors errors, Random& random);

/// How a measure varies over the trials.
struct Spread {
  Measure measure;
  double mean = 0;
  double sd = 0;
  double least = 0;
  double percentile_5 = 0;
  double median = 0;
  double percentile_95 = 0;
  double most = 0;
};

struct GoalChance {
  Goal goal;
  double percent_met = 0;
};

struct RobustnessRequest {
  int trials = 100;
  PlacementErrors errors;
  std::uint64_t rng_seed = 1;
};

struct Robustness {
  RobustnessRequest request;
  std::vector<Spread> spreads;  ///< Target V100 and D90, urethra D10, rectum D2cc, then the goals' measures.
  std::vector<GoalChance> goals;
};

/// Displaces the planned seeds at random, again and again. Implanted seeds stay, since their places are known.
/// Measures and goals of absent structures are left out. The thread count does not change the result.
Robustness test_robustness(const Case& input, std::span<const PlacedSeed> planned, std::span<const Goal> goals,
                           const RobustnessRequest& request);

}  // namespace seedplan
