#include "solver/planning/replan_goals.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "brachy/evaluation/evaluation.hpp"
#include "brachy/problem/point_doses.hpp"

namespace seedplan {
namespace {

/// What a figure is worth within its goal, as a share of its price beyond.
constexpr double kWorthWithinAGoal = 0.1;
/// A goal that is only just met could be missed by another program's sampling.
constexpr double kAimedShareOfAllowance = 0.92;

Tariff tariff_of(const ClinicalTerm& term, bool is_target) {
  // As in planning, any goal's whole allowance costs about the same, and V100 >= 98 gets the price 1.
  double price = 0.03 / (term.allowed_share + 0.01);
  // Seeds that are in have made hot spots that no plan can undo, but cold spots can still be filled.
  if (!term.goal.at_least) price *= is_target ? 0.15 : 0.3;
  return {kWorthWithinAGoal * price, 100 * kAimedShareOfAllowance * term.allowed_share,
          (1 - kWorthWithinAGoal) * price};
}

void scale_weights(PointGroup& group, double total) {
  const double now = std::reduce(group.lower_weight.begin(), group.lower_weight.end()) +
                     std::reduce(group.upper_weight.begin(), group.upper_weight.end());
  for (PointValues* weights : {&group.lower_weight, &group.upper_weight}) {
    for (double& weight : *weights) weight *= now > 0 ? total / now : 0;
  }
}

}  // namespace

ReplanGoals::ReplanGoals(const Case& input, const ClinicalAims& aims, std::span<const PlacedSeed> old_plan)
    : model_(input, {aims.goals, false}), calculator_(input.seed_types) {
  const std::vector<ClinicalTerm>& terms = model_.terms();
  const Structure* target = find_structure(input.anatomy, "target");
  for (std::size_t t = 0; t < terms.size(); ++t)
    add_aim({t, terms[t].goal.measure.displaced, tariff_of(terms[t], terms[t].structure == target)});
  const std::vector<double> as_planned = percents_missed(old_plan, false);
  for (Aim& aim : aims_) {
    if (terms[aim.term].goal.at_least) aim.tariff.allowed = std::min(aim.tariff.allowed, as_planned[aim.term]);
  }
  // The needles to come will miss too.
  const auto coverage = std::ranges::find_if(
      terms, [&](const ClinicalTerm& term) { return term.structure == target && term.goal.at_least; });
  if (aims.robust && input.placement_errors != PlacementErrors{0, 0} && coverage != terms.end())
    add_aim({static_cast<std::size_t>(coverage - terms.begin()), true, {kWorthWithinAGoal}});
}

void ReplanGoals::add_aim(Aim aim) {
  constexpr double kDisplacedPoints = 12'000;
  aims_.push_back(aim);
  const Structure& structure = *model_.terms()[aim.term].structure;
  for (const Sample& sample : samples_) {
    if (sample.structure == &structure && sample.displaced == aim.displaced) return;
  }
  VolumeSample volume = aim.displaced ? sample_volume(structure, spacing_for_count(structure, kDisplacedPoints), 2)
                                      : fine_sample(structure);
  std::vector<double> implanted_gy = calculator_.dose_gy(base().implanted, volume.points_mm);
  samples_.push_back({&structure, aim.displaced, std::move(volume), std::move(implanted_gy)});
}

std::vector<double> ReplanGoals::percents_missed(std::span<const PlacedSeed> seeds, bool and_implanted) const {
  std::vector<double> percents(aims_.size());
  for (const Sample& sample : samples_) {
    std::vector<double> dose_gy;
    if (sample.displaced) {
      const PointGroup trials{.points_mm = sample.volume.points_mm,
                              .displacement = Displacement{base().placement_errors, 1}};
      dose_gy = PointDoses({&trials, 1}, base().seed_types).total(seeds);
    } else {
      dose_gy = calculator_.dose_gy(seeds, sample.volume.points_mm);
    }
    const std::vector<double>& cc = sample.volume.volume_cc;
    for (std::size_t a = 0; a < aims_.size(); ++a) {
      const ClinicalTerm& term = model_.terms()[aims_[a].term];
      if (term.structure != sample.structure || aims_[a].displaced != sample.displaced) continue;
      double missed_cc = 0;
      for (std::size_t p = 0; p < cc.size(); ++p) {
        const double total_gy = dose_gy[p] + (and_implanted ? sample.implanted_gy[p] : 0);
        missed_cc += (total_gy < term.dose_gy) == term.goal.at_least ? cc[p] : 0;
      }
      percents[a] = missed_cc > 0 ? 100 * missed_cc / std::reduce(cc.begin(), cc.end()) : 0;
    }
  }
  return percents;
}

const std::vector<double>& ReplanGoals::judged(std::span<const Seed> seeds) {
  const auto [entry, is_new] = judged_.try_emplace({seeds.begin(), seeds.end()});
  if (is_new) entry->second = percents_missed(planned_seeds(base(), seeds), true);
  return entry->second;
}

double ReplanGoals::cost(std::span<const Seed> seeds) {
  const std::vector<double>& percents = judged(seeds);
  double cost = plan_penalty(base(), {ModelKind::clinical}, seeds);
  for (std::size_t a = 0; a < aims_.size(); ++a) cost += aims_[a].tariff.cost(percents[a]);
  return cost;
}

double ReplanGoals::cost_of_lost_coverage(std::span<const PlacedSeed> seeds) const {
  const std::vector<double> percents = percents_missed(seeds, true);
  double cost = 0;
  for (std::size_t a = 0; a < aims_.size(); ++a) {
    const Tariff& tariff = aims_[a].tariff;
    if (model_.terms()[aims_[a].term].goal.at_least && tariff.each_beyond > 0)
      cost += std::max(tariff.cost(percents[a]) - tariff.cost(tariff.allowed), 0.0);
  }
  return cost;
}

Case ReplanGoals::sampled_case(std::span<const Seed> seeds, std::uint64_t draw) {
  // Only the places of the points are taken from the model, so it needs no verdict to set its weights by.
  model_.learn(seeds, {.terms = std::vector<ClinicalVerdict::OfTerm>(model_.terms().size())});
  Case sampled = model_.sampled_case(draw);
  const std::vector<PointGroup> of_terms(sampled.point_groups.end() - std::ssize(model_.terms()),
                                         sampled.point_groups.end());
  sampled.point_groups = base().point_groups;
  for (const Aim& aim : aims_) {
    PointGroup& group = sampled.point_groups.emplace_back(of_terms[aim.term]);
    scale_weights(group, 100 * (aim.tariff.each + aim.tariff.each_beyond));
    if (!aim.displaced || group.displacement) continue;
    group.displacement = {sampled.placement_errors, static_cast<std::uint32_t>(Random(draw).below(1 << 30))};
    group.name = "target displaced";
  }
  return sampled;
}

std::vector<std::unique_ptr<PricedPoints>> ReplanGoals::parts(const Case& sampled, const Layout& layout,
                                                              std::span<const Seed> seeds, const Deadline& deadline) {
  const std::vector<double>& percents = judged(seeds);
  std::vector<std::unique_ptr<PricedPoints>> parts;
  Case part{
      .prescription_gy = sampled.prescription_gy, .seed_types = sampled.seed_types, .implanted = sampled.implanted};
  for (std::size_t a = 0; a < aims_.size(); ++a) {
    part.point_groups = {sampled.point_groups[base().point_groups.size() + a]};
    scale_weights(part.point_groups.front(), 100);
    parts.push_back(PricedPoints::make(part, {ModelKind::clinical}, layout, aims_[a].tariff, deadline));
    if (!parts.back()) return {};
    parts.back()->true_penalty = percents[a];
  }
  if (all_points(base()).empty()) return parts;
  parts.push_back(PricedPoints::make(base(), {ModelKind::clinical}, layout, {}, deadline));
  if (!parts.back()) parts.clear();
  return parts;
}

}  // namespace seedplan
