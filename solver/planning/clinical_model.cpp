#include "solver/planning/clinical_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/sampling.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/random.hpp"
#include "brachy/problem/problem.hpp"
#include "solver/planning/clinical.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostGoals = 32;
// Coverage hangs on the last percent or two of the target, so it gets most of the points.
constexpr int kCoveragePoints = 2400;
constexpr int kHotSpotPoints = 1000;
constexpr int kOrganPoints = 300;
/// The share of the points that stay evenly spread, for the plans that are yet to come.
constexpr double kEvenShare = 0.3;
/// Weights rise once a goal has used this much of its allowance, so that plans settle a little inside it.
constexpr double kAimedStrain = 0.92;
/// Keeps the strain of a goal that allows nothing, such as one on Dmax, finite.
constexpr double kLeastShare = 0.002;

/// Sorts by halving the widest side again and again. Any run of the result is then compact, so that a systematic
/// draw from it is spread evenly in space.
void sort_by_place(std::span<Vec3> points) {
  if (points.size() < 3) return;
  double Vec3::*widest = &Vec3::x;
  double width = 0;
  for (double Vec3::*axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const auto [low, high] = std::ranges::minmax(points, {}, axis);
    if (high.*axis - low.*axis <= width) continue;
    width = high.*axis - low.*axis;
    widest = axis;
  }
  const std::size_t half = points.size() / 2;
  std::ranges::nth_element(points, points.begin() + static_cast<std::ptrdiff_t>(half), {}, widest);
  sort_by_place(points.first(half));
  sort_by_place(points.subspan(half));
}

PointKind kind_in(const Anatomy& anatomy, const Structure* structure, bool at_least) {
  const auto is = [&](const std::optional<Structure>& organ) { return organ && &*organ == structure; };
  if (is(anatomy.target)) return PointKind::uniformity;
  if (is(anatomy.urethra)) return PointKind::urethra;
  if (is(anatomy.rectum)) return PointKind::rectum;
  return at_least ? PointKind::boost : PointKind::organ;
}

}  // namespace

ClinicalModel::ClinicalModel(const Case& input, std::span<const Goal> goals)
    : input_(input), base_(input), calculator_(input.seed_types) {
  if (find_structure(input.anatomy, "target") == nullptr) {
    throw InputError("the clinical model needs the target's contours; use a structure set, or another --model");
  }
  limits::check(static_cast<double>(goals.size()), kMostGoals, "goals");
  for (const Goal& goal : goals) add_term(goal, true);
  for (const Goal& usual : usual_goals(input.anatomy)) {
    const Structure* structure = find_structure(input.anatomy, usual.measure.structure);
    const auto speaks_of_it = [&](const Term& term) {
      const bool is_target = structure == find_structure(input.anatomy, "target");
      return term.is_asked && regions_[term.region].structure == structure &&
             (!is_target || term.goal.at_least == usual.at_least);
    };
    if (std::ranges::none_of(terms_, speaks_of_it)) add_term(usual, false);
  }
  // Without a limit or a cost a plan would spread its seeds over 40 to 50 needles. This asks each needle to be worth
  // a twentieth of a percent of the target.
  if (!input.rules.max_needles && input.rules.needle_cost == 0) base_.rules.needle_cost = 0.05;
  base_.point_groups = kept_groups();
}

void ClinicalModel::add_term(const Goal& goal, bool is_asked) {
  const Structure* structure = find_structure(input_.anatomy, goal.measure.structure);
  if (structure == nullptr) return;
  const bool is_target = structure == find_structure(input_.anatomy, "target");
  auto region = std::ranges::find(regions_, structure, &Region::structure);
  if (region == regions_.end()) {
    const double pool_size = is_target ? 24'000 : 6'000;
    region =
        regions_.insert(region, {structure, volume_cc(*structure),
                                 sample_volume(*structure, spacing_for_count(*structure, pool_size), 1).points_mm});
    sort_by_place(region->pool);
  }
  Term term{goal, is_asked, static_cast<int>(region - regions_.begin())};
  // A mean dose is steered by its median.
  const double limit_gy = goal.measure.metric.unit == Unit::gy ? goal.limit : goal.limit / 100 * input_.prescription_gy;
  const DvhCorner corner =
      corner_of(goal, region->volume_cc, input_.prescription_gy).value_or(DvhCorner{limit_gy, 0.5});
  term.dose_gy = corner.dose_gy;
  term.allowed_share = goal.at_least ? 1 - corner.share : corner.share;
  // Using up any goal's whole allowance costs about the same, and V100 >= 98 gets the weight 1.
  term.first_weight = 0.03 / (term.allowed_share + 0.01);
  // Seeds that are in have made hot spots that no plan can undo, but cold spots can still be filled.
  constexpr double kCoverageGainInReplans = 4;
  if (goal.at_least && !input_.implanted.empty()) term.first_weight *= kCoverageGainInReplans;
  term.weight = term.first_weight;
  term.points = !is_target ? kOrganPoints : goal.at_least ? kCoveragePoints : kHotSpotPoints;
  term.closeness.assign(region->pool.size(), 0);
  terms_.push_back(std::move(term));
}

// Each point's weight is the inverse of its chance to be drawn, so the penalty stays an unbiased estimate.
PointGroup ClinicalModel::group_of(const Term& term, double phase) const {
  const Region& region = regions_[term.region];
  const auto pool = static_cast<double>(region.pool.size());
  const double mean = std::accumulate(term.closeness.begin(), term.closeness.end(), 0.0) / pool;
  const double even_share = mean > 0 ? kEvenShare : 1;
  PointGroup group{.kind = kind_in(input_.anatomy, region.structure, term.goal.at_least), .name = term.goal.text()};
  PointValues weights;
  for (std::size_t p = 0; p < region.pool.size(); ++p) {
    const double emphasis = even_share + (mean > 0 ? (1 - even_share) * term.closeness[p] / mean : 0);
    const double chance = std::min(emphasis * term.points / pool, 1.0);
    phase += chance;
    if (phase < 1) continue;
    phase -= 1;
    group.points_mm.push_back(region.pool[p]);
    weights.push_back(100 * term.weight / (chance * pool));
  }
  (term.goal.at_least ? group.lower : group.upper) = {term.dose_gy / input_.prescription_gy};
  (term.goal.at_least ? group.lower_weight : group.upper_weight) = std::move(weights);
  (term.goal.at_least ? group.upper_weight : group.lower_weight) = {0};
  return group;
}

// Extra regions, and organs that have points but no contours. A weight of 1 stays that of one uniformity point.
std::vector<PointGroup> ClinicalModel::kept_groups() const {
  double uniformity_points = 0;
  for (const PointGroup& group : input_.point_groups) {
    if (group.kind == PointKind::uniformity) uniformity_points += static_cast<double>(group.points_mm.size());
  }
  const double percent_per_point = uniformity_points > 0 ? 100 / uniformity_points : 0.1;
  std::vector<PointGroup> kept;
  for (const PointGroup& group : input_.point_groups) {
    const bool is_extra = group.kind == PointKind::organ || group.kind == PointKind::boost;
    const bool lacks_contours = (group.kind == PointKind::urethra && !input_.anatomy.urethra) ||
                                (group.kind == PointKind::rectum && !input_.anatomy.rectum);
    if (!is_extra && !lacks_contours) continue;
    PointGroup& copy = kept.emplace_back(group);
    for (PointValues* weights : {&copy.lower_weight, &copy.upper_weight}) {
      if (weights->empty()) *weights = {is_extra ? 1 : std::max(uniformity_points, 1.0)};
      for (double& weight : *weights) weight *= percent_per_point;
    }
  }
  return kept;
}

Case ClinicalModel::sampled_case(std::uint64_t draw) const {
  Case sampled = base_;
  Random random(draw);
  for (const Term& term : terms_) sampled.point_groups.push_back(group_of(term, random.uniform()));
  return sampled;
}

ClinicalVerdict ClinicalModel::judge(std::span<const Seed> seeds) {
  const std::vector<PlacedSeed> placed = placed_seeds(input_, seeds);
  std::vector<Dvh> dvhs;
  for (Region& region : regions_) {
    if (!region.fine) region.fine = fine_sample(*region.structure);
    dvhs.emplace_back(calculator_.dose_gy(placed, region.fine->points_mm), region.fine->volume_cc);
  }
  ClinicalVerdict verdict;
  for (const Term& term : terms_) {
    const Dvh& dvh = dvhs[term.region];
    const GoalResult result{term.goal, term.goal.measure.metric.value(dvh, input_.prescription_gy)};
    const double hot_share = dvh.share_at_least(term.dose_gy);
    const double share = term.goal.at_least ? 1 - hot_share : hot_share;
    double strain = (share + kLeastShare) / (term.allowed_share + kLeastShare);
    if (term.goal.measure.metric.kind == Metric::Kind::mean_dose) {
      const double ratio = (dvh.mean_gy() + kLeastShare) / (term.dose_gy + kLeastShare);
      strain = std::pow(ratio, term.goal.at_least ? -2 : 2);
    }
    verdict.strain.push_back(strain);
    verdict.cost += 100 * term.first_weight * share;
    if (!term.is_asked) continue;
    verdict.goals.push_back(result);
    // A goal that is only just met could be missed by another program's sampling.
    constexpr double kSafeStrain = 0.97;
    verdict.cost += 100 * std::clamp(strain - kSafeStrain, 0.0, 1 - kSafeStrain);
    if (result.met()) continue;
    // A miss counts for something in itself, and for more by the volume beyond the allowance at the starting weight.
    const double excess = std::max(strain - 1, 0.0) * (term.allowed_share + kLeastShare);
    verdict.shortfall += 0.3 + 100 * term.first_weight * excess;
  }
  verdict.cost += plan_penalty(base_, {ModelKind::clinical}, seeds);
  return verdict;
}

void ClinicalModel::learn(std::span<const Seed> seeds, const ClinicalVerdict& verdict) {
  // A goal that cannot be met must not push all the others aside.
  constexpr double kMostGain = 20;
  constexpr double kNearBound = 0.2;  // As a share of the bound.
  constexpr double kMemory = 0.6;     // What earlier rounds still count for.
  const std::vector<PlacedSeed> placed = placed_seeds(input_, seeds);
  std::vector<std::vector<double>> dose_gy;
  for (const Region& region : regions_) dose_gy.push_back(calculator_.dose_gy(placed, region.pool));
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    Term& term = terms_[t];
    if (term.is_asked) {
      const double step = std::clamp(std::pow(verdict.strain[t] / kAimedStrain, 2), 0.8, 2.5);
      term.weight = std::clamp(term.weight * step, term.first_weight, kMostGain * term.first_weight);
    }
    for (std::size_t p = 0; p < term.closeness.size(); ++p) {
      const double off = std::log((dose_gy[term.region][p] + kLeastShare) / (term.dose_gy + kLeastShare)) / kNearBound;
      // Where a bound is broken the next plan may mend it, so those points stay of interest.
      const bool is_broken = term.goal.at_least == (off < 0);
      term.closeness[p] = kMemory * term.closeness[p] + std::max(std::exp(-off * off), is_broken ? 0.3 : 0);
    }
  }
}

}  // namespace seedplan
