#include "solver/planning/clinical_judge.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <optional>
#include <set>
#include <utility>

#include "brachy/base/threads.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/evaluation/hot_spots.hpp"
#include "brachy/evaluation/robustness.hpp"
#include "brachy/problem/point_doses.hpp"
#include "brachy/problem/problem.hpp"

namespace seedplan {
namespace {

/// Keeps the strain of a goal that allows nothing, such as one on Dmax, finite.
constexpr double kSmallestShare = 0.002;
/// A goal that is only just met could be missed by another program's sampling.
constexpr double kSafeStrain = 0.97;
constexpr double kSafeShare = 0.003;
/// The mean of other trials differs by more.
constexpr double kSafeDisplacedStrain = 0.93;
constexpr std::uint32_t kJudgesDraw = 0x6a756467;

double strain_of(const ClinicalTerm& term, double share) {
  return (share + kSmallestShare) / (term.allowed_share + kSmallestShare);
}

// For a figure that is not read off one DVH's corner. The power is about how much faster volumes change than doses.
double strain_of_dose(const Goal& goal, double value) {
  const double power = goal.measure.metric.kind == Metric::Kind::mean_dose ? 2 : 6;
  return std::pow((value + kSmallestShare) / (goal.limit + kSmallestShare), goal.at_least ? -power : power);
}

// They take longer than all the rest, and cannot turn a dose of half the limit into a miss.
bool needs_hot_spots(const Goal& goal, const Dvh& even, double prescription_gy) {
  const Metric& metric = goal.measure.metric;
  const bool is_far_inside =
      metric.kind == Metric::Kind::dose && metric.level > 0 && metric.value(even, prescription_gy) < 0.5 * goal.limit;
  return !is_far_inside && misses_hot_spots(even, metric, prescription_gy);
}

void add_goal_to(ClinicalVerdict& verdict, const ClinicalTerm& term, const ClinicalVerdict::OfTerm& result) {
  const double safe = term.goal.measure.displaced
                          ? kSafeDisplacedStrain
                          : std::max(kSafeStrain, 1 - kSafeShare / (term.allowed_share + kSmallestShare));
  verdict.cost += (term.goal.measure.displaced ? 30 : 10) * std::clamp(result.strain - safe, 0.0, 1 - safe);
  if (result.met) return;
  // A miss counts for something in itself, and for more by the volume beyond the allowance and the dose beyond the
  // bound.
  const double excess = std::max(result.strain - 1, 0.0) * (term.allowed_share + kSmallestShare);
  verdict.shortfall += 0.3 + 100 * term.miss_weight * excess + 10 * std::abs(std::log(result.reach));
  verdict.stated_misses += static_cast<int>(term.role == ClinicalTerm::Role::stated);
}

}  // namespace

ClinicalJudge::ClinicalJudge(const Case& base, std::span<const ClinicalTerm> terms, double detail)
    : base_(base), terms_(terms), detail_(detail), calculator_(base.seed_types) {}

void ClinicalJudge::prepare() {
  constexpr int kPointsForEachInTheModel = 4;
  std::vector<const ClinicalTerm*> first_of_each;
  for (const ClinicalTerm& term : terms_) {
    const bool is_new = term.goal.measure.displaced ? trials_.try_emplace(term.structure).second
                                                    : fine_.try_emplace(term.structure).second;
    if (is_new) first_of_each.push_back(&term);
  }
  for_each_index(static_cast<int>(first_of_each.size()), [&](int index) {
    const ClinicalTerm& term = *first_of_each[index];
    const Structure& structure = *term.structure;
    if (!term.goal.measure.displaced) {
      fine_.at(&structure) = fine_sample(structure);
      return;
    }
    Trials& trials = trials_.at(&structure);
    const double count = kPointsForEachInTheModel * std::max(detail_, 1.0) * term.points;
    trials.points.points_mm = sample_volume(structure, spacing_for_count(structure, count), 2).points_mm;
    trials.points.displacement = {base_.placement_errors, kJudgesDraw};
    trials.implanted_gy = calculator_.dose_gy(base_.implanted, trials.points.points_mm);
  });
}

double ClinicalJudge::displaced_share(const ClinicalTerm& term, std::span<const PlacedSeed> planned) const {
  const Trials& trials = trials_.at(term.structure);
  const std::vector<Vec3>& points = trials.points.points_mm;
  const PointDoses doses({&trials.points, 1}, base_.seed_types);
  // A fixed number of parts, so that the sums do not depend on the threads.
  std::array<std::vector<double>, 4> parts;
  for_each_index(parts.size(), [&](int part) {
    const std::size_t first = planned.size() * part / parts.size();
    parts[part] = doses.total(planned.subspan(first, planned.size() * (part + 1) / parts.size() - first));
  });
  double broken = 0;
  for (std::size_t p = 0; p < points.size(); ++p) {
    double dose_gy = trials.implanted_gy[p];
    for (const std::vector<double>& part : parts) dose_gy += part[p];
    broken += static_cast<double>((dose_gy < term.dose_gy) == term.goal.at_least);
  }
  return broken / static_cast<double>(std::max<std::size_t>(points.size(), 1));
}

ClinicalVerdict ClinicalJudge::judge(std::span<const Seed> seeds) const {
  const std::vector<PlacedSeed> planned = planned_seeds(base_, seeds);
  const std::vector<PlacedSeed> all = with_implanted(base_, planned);
  std::map<const Structure*, std::optional<Dvh>> dvhs;
  for (const auto& sample : fine_) dvhs[sample.first];
  for_each_index(static_cast<int>(fine_.size()), [&](int index) {
    const auto& [structure, sample] = *std::next(fine_.begin(), index);
    dvhs.at(structure).emplace(calculator_.dose_gy(all, sample.points_mm), sample.volume_cc);
  });
  std::set<const Structure*> refined;
  ClinicalVerdict verdict{.cost = plan_penalty(base_, {ModelKind::clinical}, seeds)};
  for (const ClinicalTerm& term : terms_) {
    const Goal& goal = term.goal;
    const Metric& metric = goal.measure.metric;
    ClinicalVerdict::OfTerm& result = verdict.terms.emplace_back();
    double share = 0;
    if (goal.measure.displaced) {
      share = displaced_share(term, planned);
      result.value = 100 * (goal.at_least ? 1 - share : share);
    } else {
      Dvh& dvh = dvhs.at(term.structure).value();
      if (needs_hot_spots(goal, dvh, base_.prescription_gy) && refined.insert(term.structure).second) {
        dvh = with_hot_spots(std::move(dvh), *term.structure, calculator_, all);
      }
      share = goal.at_least ? 1 - dvh.share_at_least(term.dose_gy) : dvh.share_at_least(term.dose_gy);
      result.value = metric.value(dvh, base_.prescription_gy);
      const double corner_gy = dvh.dose_to_share(goal.at_least ? 1 - term.allowed_share : term.allowed_share);
      if (!goal.met_by(result.value))
        result.reach = std::clamp((corner_gy + kSmallestShare) / (term.dose_gy + kSmallestShare), 0.1, 10.0);
    }
    verdict.cost += 100 * term.worth * share;
    if (term.role == ClinicalTerm::Role::preference) continue;
    if (goal.measure.displaced) {
      result.value = displaced_means(base_, planned, {&goal.measure, 1}, kJudgesDraw).front().value_or(0);
      if (metric.kind == Metric::Kind::volume && metric.unit == Unit::percent)
        share = goal.at_least ? 1 - result.value / 100 : result.value / 100;
    }
    const bool is_corner =
        metric.kind == Metric::Kind::volume || (metric.kind == Metric::Kind::dose && !goal.measure.displaced);
    result.strain = is_corner ? strain_of(term, share) : strain_of_dose(goal, result.value);
    result.met = goal.met_by(result.value);
    add_goal_to(verdict, term, result);
  }
  return verdict;
}

}  // namespace seedplan
