#include "brachy/evaluation/robustness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "brachy/base/threads.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/evaluation/dose.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/evaluation/hot_spots.hpp"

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

/// The volume of the smallest hot part of a structure that a tracked dose is read from.
double smallest_part_cc(const Structure& structure, const std::vector<TrackedMeasure>& tracked) {
  const double whole_cc = volume_cc(structure);
  double smallest_cc = whole_cc;
  for (const TrackedMeasure& one : tracked) {
    const Metric& metric = one.measure.metric;
    if (one.structure != &structure || metric.kind != Metric::Kind::dose || metric.level == 0) continue;
    smallest_cc = std::min(smallest_cc, metric.level_unit == Unit::cc ? metric.level : metric.level / 100 * whole_cc);
  }
  return smallest_cc;
}

/// The trials take turns on `samples` samples of the structure, each of at least about `points` points.
void run_trials(const Case& input, std::span<const PlacedSeed> planned, const RobustnessRequest& request,
                const Structure& structure, double points, int samples, std::vector<TrackedMeasure>& tracked) {
  const DoseCalculator calculator(input.seed_types);
  // Sampling the hot spots again takes far longer than a trial, so more points come first.
  constexpr double kPointsInAPart = 50;
  constexpr double kMostPoints = 50'000;
  const double wanted = kPointsInAPart * volume_cc(structure) / smallest_part_cc(structure, tracked);
  points = std::clamp(wanted, points, kMostPoints);
  std::vector<VolumeSample> variants(samples);
  for_each_index(samples, [&](int variant) {
    variants[variant] = sample_volume(structure, spacing_for_count(structure, points), samples > 1 ? 100 + variant : 0);
  });
  for_each_index(request.trials, [&](int trial) {
    Random random(request.rng_seed, trial);  // The same displacements for every structure.
    const std::vector<PlacedSeed> seeds = with_implanted(input, displace_seeds(planned, request.errors, random));
    const VolumeSample& sample = variants[trial % samples];
    Dvh dvh(calculator.dose_gy(seeds, sample.points_mm), sample.volume_cc);
    if (wanted > 2 * kMostPoints) dvh = with_hot_spots(std::move(dvh), structure, calculator, seeds);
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
    tracked.back().measure.displaced = false;
    if (std::find(structures.begin(), structures.end(), structure) == structures.end()) structures.push_back(structure);
  };
  for (const char* usual : {"target V100", "target D90", "urethra D10", "rectum D2cc"}) track(parse_measure(usual));
  for (const Goal& goal : goals) track(goal.measure);
  for (const Structure* structure : structures)
    run_trials(input, planned, request, *structure, kPointsPerTrial, 1, tracked);

  Robustness result{request, {}, {}};
  for (const TrackedMeasure& one : tracked) result.spreads.push_back(spread_of(one.measure, one.values));
  for (const Goal& goal : goals) {
    const auto* one = find_tracked(tracked, find_structure(input.anatomy, goal.measure.structure), goal.measure.metric);
    if (one == nullptr || goal.measure.displaced) continue;  // A goal on the mean is not one on each trial.
    const auto met = std::count_if(one->values.begin(), one->values.end(), [&](double v) { return goal.met_by(v); });
    result.goals.push_back({goal, 100.0 * static_cast<double>(met) / request.trials});
  }
  return result;
}

std::vector<std::optional<double>> displaced_means(const Case& input, std::span<const PlacedSeed> planned,
                                                   std::span<const Measure> measures, std::uint64_t rng_seed) {
  // An organ's figures are about a small hot part of it.
  constexpr double kTargetPoints = 1000;
  constexpr double kOrganPoints = 4000;
  constexpr int kSamples = 12;
  std::vector<TrackedMeasure> tracked;
  for (const Measure& measure : measures) {
    tracked.push_back(
        {measure, find_structure(input.anatomy, measure.structure), std::vector<double>(kDisplacedTrials)});
  }
  std::vector<std::optional<double>> means;
  for (const TrackedMeasure& one : tracked) {
    if (one.structure != nullptr && &*std::ranges::find(tracked, one.structure, &TrackedMeasure::structure) == &one) {
      const bool is_target = one.structure == find_structure(input.anatomy, "target");
      run_trials(input, planned, {kDisplacedTrials, input.placement_errors, rng_seed}, *one.structure,
                 is_target ? kTargetPoints : kOrganPoints, kSamples, tracked);
    }
    means.push_back(one.structure != nullptr ? std::optional(spread_of(one.measure, one.values).mean) : std::nullopt);
  }
  return means;
}

}  // namespace seedplan
