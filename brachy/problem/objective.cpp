#include "brachy/problem/objective.hpp"

#include <cmath>
#include <limits>

namespace seedplan {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

double value_at(const PointValues& values, std::size_t point, double fallback) {
  if (values.empty()) return fallback;
  return values[values.size() == 1 ? 0 : point];
}

double count_of(const Case& input, PointKind kind) {
  std::size_t count = 0;
  for (const PointGroup& group : input.point_groups) count += group.kind == kind ? group.points_mm.size() : 0;
  return static_cast<double>(count);
}

// Gallagher and Lee's weights. A case without uniformity points counts as having one, so that no weight vanishes.
double default_weight(const Case& input, ModelKind model, PointKind kind) {
  const double uniformity = std::max(count_of(input, PointKind::uniformity), 1.0);
  if (model == ModelKind::norm) return 1;
  if (model != ModelKind::least_deviation) {
    return kind == PointKind::rectum || kind == PointKind::urethra ? uniformity : 1;
  }
  if (kind == PointKind::contour) return uniformity / count_of(input, PointKind::contour);
  return kind == PointKind::urethra ? 100 : 1;
}

PointGoal goal_of(const PointGroup& group, std::size_t point, ModelKind model, double weight, double prescription_gy) {
  double lower = value_at(group.lower, point, 0);
  double upper = value_at(group.upper, point, kInfinity);
  double over_weight = value_at(group.upper_weight, point, weight);
  if (model == ModelKind::norm && (std::isfinite(upper) || !group.target.empty())) {
    lower = upper = value_at(group.target, point, (lower + upper) / 2);
  }
  if (!std::isfinite(upper)) {
    upper = lower;
    over_weight = 0;
  }
  return {lower * prescription_gy, upper * prescription_gy, value_at(group.lower_weight, point, weight), over_weight};
}

Loss loss_of(Model model) {
  if (model.kind == ModelKind::least_deviation) return Loss::linear;
  if (model.kind != ModelKind::norm) return Loss::count;
  if (model.norm_q == 1) return Loss::linear;
  return std::isinf(model.norm_q) ? Loss::worst : Loss::power;
}

}  // namespace

double Objective::penalty(std::span<const double> dose_gy) const {
  double sum = 0;
  double worst = 0;
  for (std::size_t p = 0; p < goals.size(); ++p) {
    const double term =
        traits_of(loss).counts_misses ? goals[p].missed_weight(dose_gy[p]) : goals[p].weighted_deviation(dose_gy[p]);
    sum += term;
    worst = std::max(worst, term);
  }
  switch (loss) {
    case Loss::count:
    case Loss::linear:
      return sum;
    case Loss::worst:
      return worst;
    case Loss::power:
      break;
  }
  if (worst == 0) return 0;
  // Dividing by the largest term keeps a large q from overflowing.
  double powers = 0;
  for (std::size_t p = 0; p < goals.size(); ++p) powers += std::pow(goals[p].weighted_deviation(dose_gy[p]) / worst, q);
  return worst * std::pow(powers, 1 / q);
}

Objective make_objective(const Case& input, Model model) {
  Objective objective;
  objective.loss = loss_of(model);
  objective.q = objective.traits().takes_powers ? model.norm_q : 1;
  for (const PointGroup& group : input.point_groups) {
    const double weight = default_weight(input, model.kind, group.kind);
    for (std::size_t p = 0; p < group.points_mm.size(); ++p) {
      objective.goals.push_back(goal_of(group, p, model.kind, weight, input.prescription_gy));
    }
  }
  const std::vector<Vec3> points = all_points(input);
  std::vector<SeedDose> dose_of_type;
  for (const SeedType& type : input.seed_types) dose_of_type.push_back(make_seed_dose(type));
  for (const PlacedSeed& seed : input.implanted) {
    for (std::size_t p = 0; p < points.size(); ++p) {
      const double dose_gy = dose_of_type[seed.type](points[p] - seed.xyz_mm);
      objective.goals[p].lower_gy -= dose_gy;
      objective.goals[p].upper_gy -= dose_gy;
    }
  }
  return objective;
}

std::vector<Vec3> all_points(const Case& input) {
  std::vector<Vec3> points;
  for (const PointGroup& group : input.point_groups) {
    points.insert(points.end(), group.points_mm.begin(), group.points_mm.end());
  }
  return points;
}

}  // namespace seedplan
