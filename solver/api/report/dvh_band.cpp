#include "solver/api/report/dvh_band.hpp"

#include <algorithm>

#include "brachy/base/threads.hpp"
#include "brachy/evaluation/dose.hpp"

namespace seedplan::report {

DvhBand dvh_band(const JudgedPlan& plan, const Structure& structure, int highest_percent) {
  constexpr double kPoints = 4000;
  constexpr int kTrialsBeyond = kBandTrials / 20;
  const VolumeSample sample = sample_volume(structure, spacing_for_count(structure, kPoints));
  const DoseCalculator calculator(plan.input.seed_types);
  std::vector<std::vector<double>> volumes(highest_percent + 1, std::vector<double>(kBandTrials));
  for_each_index(kBandTrials, [&](int trial) {
    Random random(RobustnessRequest{}.rng_seed, trial);
    const std::vector<PlacedSeed> displaced = displace_seeds(plan.planned, plan.input.placement_errors, random);
    const Dvh dvh(calculator.dose_gy(with_implanted(plan.input, displaced), sample.points_mm), sample.volume_cc);
    for (int percent = 0; percent <= highest_percent; ++percent)
      volumes[percent][trial] = 100 * dvh.share_at_least(percent / 100.0 * plan.input.prescription_gy);
  });
  DvhBand band;
  for (std::vector<double>& trials : volumes) {
    std::ranges::sort(trials);
    band.low.push_back(trials[kTrialsBeyond]);
    band.high.push_back(trials[kBandTrials - 1 - kTrialsBeyond]);
  }
  return band;
}

}  // namespace seedplan::report
