#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "brachy/anatomy/sampling.hpp"
#include "solver/planning/clinical_model.hpp"
#include "solver/planning/needle_search.hpp"

namespace seedplan {

/// The clinical goals as a replan prices them, in points of V100. Coverage is worth winning back up to the old plan's,
/// and any other figure up to its goal. Beyond that little is gained, so an implant that went as planned is left alone.
class ReplanGoals {
 public:
  /// `input` must outlive it. `old_plan` has every seed where it was meant to be.
  ReplanGoals(const Case& input, const ClinicalAims& aims, std::span<const PlacedSeed> old_plan);

  /// With the costs of needles and seeds, and the points that stand for no goal.
  const Case& base() const { return model_.base(); }
  /// On fine samples that the search does not see. The changes are not included.
  double cost(std::span<const Seed> seeds);
  /// What the shortfall in coverage costs, where these seeds are the ones to come.
  double cost_of_lost_coverage(std::span<const PlacedSeed> seeds) const;

  /// Draws points where the plan's dose is near the goals' bounds. Their weights are the prices beyond the goals.
  Case sampled_case(std::span<const Seed> seeds, std::uint64_t draw);
  /// That case goal by goal, for a search that starts from `seeds`. Empty where the deadline passes first.
  std::vector<std::unique_ptr<PricedPoints>> parts(const Case& sampled, const Layout& layout,
                                                   std::span<const Seed> seeds, const Deadline& deadline);

 private:
  struct Aim {
    std::size_t term = 0;
    bool displaced = false;
    Tariff tariff;  ///< For each percent of the structure that is on the wrong side of the term's dose.
  };
  struct Sample {
    const Structure* structure = nullptr;
    bool displaced = false;
    VolumeSample volume;
    std::vector<double> implanted_gy;
  };

  void add_aim(Aim aim);
  /// For each aim. Without `and_implanted` the seeds are the whole implant.
  std::vector<double> percents_missed(std::span<const PlacedSeed> seeds, bool and_implanted) const;
  /// The same for the seeds to come, remembered.
  const std::vector<double>& judged(std::span<const Seed> seeds);

  ClinicalModel model_;
  DoseCalculator calculator_;
  std::vector<Aim> aims_;
  std::vector<Sample> samples_;
  std::map<std::vector<Seed>, std::vector<double>> judged_;
};

}  // namespace seedplan
