#include "solver/planning/clinical_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "brachy/anatomy/sampling.hpp"
#include "brachy/base/random.hpp"
#include "brachy/base/threads.hpp"

namespace seedplan {
namespace {

/// The share of the points that stay evenly spread, for the plans that are yet to come.
constexpr double kEvenShare = 0.3;
constexpr double kLargeShare = 0.25;
/// Keeps the logarithm of a dose finite.
constexpr double kLeastDoseGy = 0.002;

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

ClinicalModel::ClinicalModel(const Case& input, const ClinicalAims& aims, double most_detail)
    : input_(input), base_(input), calculator_(input.seed_types), terms_(clinical_terms(input, aims)) {
  for (const ClinicalTerm& term : terms_) {
    std::vector<Vec3>& pool = pools_[term.structure];
    if (pool.empty()) {
      const double size =
          term.structure == find_structure(input.anatomy, "target") ? 12'000 * std::max(most_detail, 1.5) : 6'000;
      pool = sample_volume(*term.structure, spacing_for_count(*term.structure, size), 1).points_mm;
      sort_by_place(pool);
    }
    learnt_.push_back({.weight = term.first_weight, .closeness = std::vector<double>(pool.size())});
  }
  // Without a limit or a cost a plan would spread its seeds over 40 to 50 needles. This asks each needle to be worth
  // a twentieth of a percent of the target.
  if (!input.rules.max_needles && input.rules.needle_cost == 0) base_.rules.needle_cost = 0.05;
  base_.point_groups = kept_groups();
}

// Each point's weight is the inverse of its chance to be drawn, so the penalty stays an unbiased estimate.
PointGroup ClinicalModel::group_of(const ClinicalTerm& term, const Learnt& learnt, double detail, double phase) const {
  const std::vector<Vec3>& pool = pools_.at(term.structure);
  const auto size = static_cast<double>(pool.size());
  const double mean = std::accumulate(learnt.closeness.begin(), learnt.closeness.end(), 0.0) / size;
  const double even_share = mean > 0 ? kEvenShare : 1;
  PointGroup group{.kind = kind_in(input_.anatomy, term.structure, term.goal.at_least),
                   .name = term.role == ClinicalTerm::Role::preference ? term.goal.measure.text() : term.goal.text()};
  // A goal that has come to bind needs a finer sample.
  const double points = detail * std::clamp<double>(term.points * learnt.weight / term.first_weight, term.points,
                                                    std::max(term.points, term.most_points));
  PointValues weights;
  for (std::size_t p = 0; p < pool.size(); ++p) {
    const double emphasis = even_share + (mean > 0 ? (1 - even_share) * learnt.closeness[p] / mean : 0);
    const double chance = std::min(emphasis * points / size, 1.0);
    phase += chance;
    if (phase < 1) continue;
    phase -= 1;
    group.points_mm.push_back(pool[p]);
    weights.push_back(100 * learnt.weight / (chance * size));
  }
  PointValues bounds{term.dose_gy / input_.prescription_gy};
  // A count of misses cannot tell a near miss from a gross one. So where a goal is far off, every second point gets a
  // bound on the way from the plans' dose to the goal's.
  constexpr double kFarOff = 0.1;
  if (std::abs(std::log(learnt.reach)) > kFarOff && weights.size() > 1) {
    bounds.resize(weights.size(), bounds.front());
    for (std::size_t p = 1; p < bounds.size(); p += 2)
      bounds[p] *= std::pow(learnt.reach, static_cast<double>(p % 10 + 1) / 10);
  }
  (term.goal.at_least ? group.lower : group.upper) = std::move(bounds);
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

Case ClinicalModel::sampled_case(std::uint64_t draw, double detail) const {
  Case sampled = base_;
  Random random(draw);
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    PointGroup& group = sampled.point_groups.emplace_back(group_of(terms_[t], learnt_[t], detail, random.uniform()));
    if (!terms_[t].goal.measure.displaced) continue;
    group.displacement = {input_.placement_errors, static_cast<std::uint32_t>(random.below(1 << 30))};
  }
  return sampled;
}

// Coverage and hot spots both rise almost in step with the number of seeds. So at the weight that would just meet a
// goal on hot spots, plans jump between too many seeds and too few, and a cap finds the ones between.
bool ClinicalModel::learn_seed_cap(int seeds, double strain) {
  const double strain_per_seed = 2.7 / std::max(seeds, 1);
  const double excess_seeds = (strain - 1) / strain_per_seed;
  if (input_.rules.min_seeds == 0 && strain < 1.15 && excess_seeds > 0.3) {
    seed_cap_ = std::max(seeds - static_cast<int>(std::ceil(excess_seeds)), 2 * input_.rules.min_seeds_per_needle);
    return true;
  }
  if (!seed_cap_ || seeds < *seed_cap_ - 1 || excess_seeds > -1.2) return false;
  return seeds >= (*seed_cap_)++;
}

// In logarithms of the weight. Until one plan has met all goals, a miss is answered harder.
double ClinicalModel::wanted_step(const ClinicalTerm& term, const ClinicalVerdict::OfTerm& result, double gain) const {
  const bool is_urgent = !result.met && !has_met_goals_;
  if (term.allowed_share > kLargeShare) {
    // A large share, such as that of V150, answers slowly and evenly, so plans can settle close to the goal.
    return std::clamp(4 * gain * std::log(result.strain / (is_urgent ? 0.96 : 0.99)), -0.9, 0.9);
  }
  // A small share that is well inside its goal says little about how near the edge it is.
  if (is_urgent) return 1.3;
  return std::clamp(2 * gain * std::log(result.strain / 0.9), result.met ? -0.4 : 0.5, 0.9);
}

void ClinicalModel::learn_weights(int seeds, const ClinicalVerdict& verdict) {
  // A goal that cannot be met must not push all the others aside.
  constexpr double kMostGain = 20;
  has_met_goals_ = has_met_goals_ || verdict.shortfall == 0;
  const auto hot_spots = std::ranges::find_if(terms_, [&](const ClinicalTerm& term) {
    return !term.goal.at_least && term.allowed_share > kLargeShare &&
           term.structure == find_structure(input_.anatomy, "target");
  });
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const ClinicalTerm& term = terms_[t];
    if (term.role == ClinicalTerm::Role::preference) continue;
    const ClinicalVerdict::OfTerm& result = verdict.terms[t];
    Learnt& learnt = learnt_[t];
    learnt.reach = result.reach;
    const bool yields = term.role == ClinicalTerm::Role::usual && verdict.stated_misses > 0;
    if (std::cmp_equal(t, hot_spots - terms_.begin())) {
      if (yields) {
        seed_cap_.reset();
      } else if (learn_seed_cap(seeds, result.strain)) {
        continue;
      }
    }
    double step = wanted_step(term, result, learnt.gain);
    if (yields) step = std::min(step, 0.0);
    if (step * std::exchange(learnt.last_step, step) < 0 && has_met_goals_) {
      learnt.gain = std::max(0.7 * learnt.gain, 0.3);
      step *= 0.7;
    }
    learnt.weight = std::clamp(learnt.weight * std::exp(step), term.worth,
                               kMostGain * std::max(term.miss_weight, term.first_weight));
  }
}

void ClinicalModel::learn(std::span<const Seed> seeds, const ClinicalVerdict& verdict) {
  constexpr double kMemory = 0.6;  // What earlier rounds still count for.
  learn_weights(static_cast<int>(seeds.size()), verdict);
  const std::vector<PlacedSeed> placed = placed_seeds(input_, seeds);
  std::map<const Structure*, std::vector<double>> dose_gy;
  for (const auto& [structure, pool] : pools_) dose_gy[structure] = calculator_.dose_gy(placed, pool);
  for_each_index(static_cast<int>(terms_.size()), [&](int t) {
    const ClinicalTerm& term = terms_[t];
    const std::vector<double>& doses = dose_gy.at(term.structure);
    // As a share of the bound. Displacements carry doses over it from further away.
    const double near_bound = term.goal.measure.displaced ? 0.3 : 0.2;
    for (std::size_t p = 0; p < doses.size(); ++p) {
      const double off = std::log((doses[p] + kLeastDoseGy) / (term.dose_gy + kLeastDoseGy)) / near_bound;
      // Where a bound is broken the next plan may mend it, so those points stay of interest.
      const bool is_broken = term.goal.at_least == (off < 0);
      double& closeness = learnt_[t].closeness[p];
      closeness = kMemory * closeness + std::max(std::exp(-off * off), is_broken ? 0.3 : 0);
    }
  });
}

}  // namespace seedplan
