#include "brachy/physics/tg43.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace seedplan::tg43 {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;

/// Two neighbouring nodes and how far a value lies from the first to the second.
struct Bracket {
  std::size_t low = 0;
  std::size_t high = 0;
  double share = 0;

  double blend(const std::vector<double>& values) const { return values[low] + share * (values[high] - values[low]); }
};

/// Outside the nodes, the nearest one.
Bracket bracket(const std::vector<double>& nodes, double x) {
  if (!(x > nodes.front())) return {};
  if (x >= nodes.back()) return {nodes.size() - 1, nodes.size() - 1, 0};
  const auto high = static_cast<std::size_t>(std::upper_bound(nodes.begin(), nodes.end(), x) - nodes.begin());
  return {high - 1, high, (x - nodes[high - 1]) / (nodes[high] - nodes[high - 1])};
}

/// G_L: the angle that the active line subtends, over its length and the distance from its axis.
double geometry(double length_cm, double along_cm, double away_cm) {
  const double beyond_ends = along_cm * along_cm + away_cm * away_cm - length_cm * length_cm / 4;
  const double span = length_cm * away_cm;
  return span > 1e-9 * beyond_ends ? std::atan2(span, beyond_ends) / span : 1 / beyond_ends;
}

double anisotropy(const AnisotropyTable& table, double radius_cm, double theta_deg) {
  if (table.theta_deg.back() <= 90 && theta_deg > 90) theta_deg = 180 - theta_deg;
  const Bracket radius = bracket(table.radius_cm, radius_cm);
  const Bracket angle = bracket(table.theta_deg, theta_deg);
  return std::lerp(radius.blend(table.value[angle.low]), radius.blend(table.value[angle.high]), angle.share);
}

double dose_rate_per_geometry(const Source& source, double radius_cm) {
  return source.dose_rate_constant * radial_dose(source.radial_dose, radius_cm) /
         geometry(source.active_length_cm, 0, 1);
}

}  // namespace

double radial_dose(const RadialTable& table, double radius_cm) {
  const std::vector<double>& nodes = table.radius_cm;
  Bracket at = bracket(nodes, radius_cm);
  if (radius_cm > nodes.back() && nodes.size() > 1) {
    at.low = at.high - 1;
    // A tail that rises would grow without limit, so it is held instead.
    if (table.value[at.high] >= table.value[at.low]) return table.value[at.high];
    at.share = (radius_cm - nodes[at.low]) / (nodes[at.high] - nodes[at.low]);
  }
  return table.value[at.low] * std::pow(table.value[at.high] / table.value[at.low], at.share);
}

double dose_rate_1d(const Source& source, double radius_cm) {
  const double r = std::max(radius_cm, kLeastRadiusCm);
  const RadialTable& factor = source.anisotropy_factor;
  const double phi = factor.value.empty() ? 1 : bracket(factor.radius_cm, r).blend(factor.value);
  return dose_rate_per_geometry(source, r) * geometry(source.active_length_cm, 0, r) * phi;
}

double dose_rate_2d(const Source& source, double along_cm, double away_cm) {
  const double past_end = std::max(std::abs(along_cm) - source.active_length_cm / 2, 0.0);
  if (past_end < kCapsuleRadiusCm) {
    away_cm = std::max(away_cm, std::sqrt(kCapsuleRadiusCm * kCapsuleRadiusCm - past_end * past_end));
  }
  const double r = std::sqrt(along_cm * along_cm + away_cm * away_cm);
  const double theta_deg = std::atan2(away_cm, along_cm) * kDegreesPerRadian;
  return dose_rate_per_geometry(source, r) * geometry(source.active_length_cm, along_cm, away_cm) *
         anisotropy(source.anisotropy, r, theta_deg);
}

RadialTable derive_anisotropy_factor(const Source& source) {
  constexpr int kSteps = 720;
  constexpr double kStep = std::numbers::pi / kSteps;
  RadialTable factor;
  for (const double r : source.anisotropy.radius_cm) {
    if (r <= source.active_length_cm / 2 + kCapsuleRadiusCm) continue;  // This sphere cuts the capsule.
    double mean = 0;
    for (int i = 0; i < kSteps; ++i) {
      const double theta = (i + 0.5) * kStep;
      mean += dose_rate_2d(source, r * std::cos(theta), r * std::sin(theta)) * std::sin(theta) * kStep / 2;
    }
    factor.radius_cm.push_back(r);
    factor.value.push_back(mean / dose_rate_2d(source, 0, r));
  }
  return factor;
}

double effective_hours(const Source& source, std::optional<double> duration_h) {
  const double mean_life_h = source.half_life_days * 24 / std::numbers::ln2;
  return duration_h ? -mean_life_h * std::expm1(-*duration_h / mean_life_h) : mean_life_h;
}

}  // namespace seedplan::tg43
