#include "brachy/evaluation/robustness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brachy/base/threads.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/evaluation/dose.hpp"
#include "brachy/evaluation/evaluation.hpp"

namespace seedplan {
namespace {

// Its error, about 0.1 points of V100, is small beside the spread that is being measured.
constexpr double kPointsPerTrial = 10'000;

struct TrackedMeasure {
  Measure measure;
  const Structure* structure = nullptr;
  std::vector<double> values;  ///< One for each trial.
};

Vec3 random_offset(double sd_mm, Random& random) {
  return sd_mm * Vec3{random.normal(), random.normal(), random.normal()};
}

Spread spread_of(const Measure& measure, std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const auto count = static_cast<double>(values.size());
  const auto percentile = [&](double percent) {
    const double place = percent / 100 * (count - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)], place - std::floor(place));
  };
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {measure,        mean,          std::sqrt(squares / std::max(count - 1, 1.0)),
          values.front(), percentile(5), percentile(50),
          percentile(95), values.back()};
}

const TrackedMeasure* find_tracked(const std::vector<TrackedMeasure>& tracked, const Structure* structure,
                                   const Metric& metric) {
  for (const TrackedMeasure& one : tracked) {
    if (one.structure == structure && one.measure.metric == metric) return &one;
  }
  return nullptr;
}

void run_trials(const Case& input, std::span<const PlacedSeed> planned, const RobustnessRequest& request,
                const Structure& structure, std::vector<TrackedMeasure>& tracked) {
  const DoseCalculator calculator(input.seed_types);
  const VolumeSample sample = sample_volume(structure, spacing_for_count(structure, kPointsPerTrial));
  for_each_index(request.trials, [&](int trial) {
    Random random(request.rng_seed, trial);  // The same displacements for every structure.
    const std::vector<PlacedSeed> seeds = with_implanted(input, displace_seeds(planned, request.errors, random));
    const Dvh dvh(calculator.dose_gy(seeds, sample.points_mm), sample.volume_cc);
    for (TrackedMeasure& one : tracked) {
      if (one.structure == &structure) one.values[trial] = one.measure.metric.value(dvh, input.prescription_gy);
    }
  });
}

}  // namespace

std::vector<PlacedSeed> displace_seeds(std::span<const PlacedSeed> seeds, PlacementErrors errors, Random& random) {
  std::vector<PlacedSeed> moved;
  for (const LoadedNeedle& needle : needles_of(seeds)) {
    const Vec3 shift = random_offset(errors.needle_sd_mm, random);
    for (const PlacedSeed& seed : needle.seeds) {
      moved.push_back({seed.xyz_mm + shift + random_offset(errors.seed_sd_mm, random), seed.type});
    }
  }
  return moved;
}

Robustness test_robustness(const Case& input, std::span<const PlacedSeed> planned, std::span<const Goal> goals,
                           const RobustnessRequest& request) {
  std::vector<TrackedMeasure> tracked;
  std::vector<const Structure*> structures;
  const auto track = [&](const Measure& measure) {
    const Structure* structure = find_structure(input.anatomy, measure.structure);
    if (structure == nullptr || find_tracked(tracked, structure, measure.metric) != nullptr) return;
    tracked.push_back({measure, structure, std::vector<double>(request.trials)});
    if (std::find(structures.begin(), structures.end(), structure) == structures.end()) structures.push_back(structure);
  };
  for (const char* usual : {"target V100", "target D90", "urethra D10", "rectum D2cc"}) track(parse_measure(usual));
  for (const Goal& goal : goals) track(goal.measure);
  for (const Structure* structure : structures) run_trials(input, planned, request, *structure, tracked);

  Robustness result{request, {}, {}};
  for (const TrackedMeasure& one : tracked) result.spreads.push_back(spread_of(one.measure, one.values));
  for (const Goal& goal : goals) {
    const auto* one = find_tracked(tracked, find_structure(input.anatomy, goal.measure.structure), goal.measure.metric);
    if (one == nullptr) continue;
    const auto met = std::count_if(one->values.begin(), one->values.end(), [&](double v) { return goal.met_by(v); });
    result.goals.push_back({goal, 100.0 * static_cast<double>(met) / request.trials});
  }
  return result;
}

}  // namespace seedplan
