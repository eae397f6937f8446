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

/// The trials behind a displaced figure. Its standard error is then about 0.1 points of V100.
inline constexpr int kDisplacedTrials = 240;

/// The mean of each measure over misplaced implants, with the case's placement errors; nothing for an absent structure.
/// It takes a tenth of the time of a robustness test, since each trial needs only a few points for a mean.
/// The reported figures use the default `rng_seed`, which no search does.
std::vector<std::optional<double>> displaced_means(const Case& input, std::span<const PlacedSeed> planned,
                                                   std::span<const Measure> measures, std::uint64_t rng_seed = 1);

}  // namespace seedplan
