#include "solver/api/phantom_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/problem/objective.hpp"
#include "solver/api/input/case_loader.hpp"

namespace seedplan {
namespace {

/// The input, near `guess`, for which `count` comes nearest to `wanted`. It must grow about as input^power.
template <typename Count>
double fit_to_count(double wanted, double guess, double power, Range range, Count count) {
  constexpr int kTrials = 12;
  double best = guess;
  double least_miss = std::numeric_limits<double>::infinity();
  for (int trial = 0; trial < kTrials && least_miss > 0.002 * wanted; ++trial) {
    guess = std::clamp(guess, range.low, range.high);
    const auto got = static_cast<double>(count(guess));
    if (std::abs(got - wanted) < least_miss) {
      least_miss = std::abs(got - wanted);
      best = guess;
    }
    // Counts move in steps; ever shorter strides keep the search from jumping between two of them.
    guess *= std::pow(wanted / got, 1 / (power * (1 + 0.3 * trial)));
  }
  return best;
}

/// With a table in place of a source's name, any program can score plans for the case.
void tabulate_dose(SeedType& type) {
  const auto* seed = std::get_if<SourceSeed>(&type.dose);
  if (seed == nullptr || seed->formalism != Formalism::tg43_1d) return;
  const SeedDose dose = make_seed_dose(type);
  DoseTable table{{1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200}, {}};
  for (const double radius : table.radius_mm) {
    table.dose_gy.push_back(parse_number(fmt::format("{:.6g}", dose({radius, 0, 0}))).value_or(0));
  }
  type.dose = std::move(table);
}

void round_to_micrometres(std::vector<Vec3>& points) {
  const auto rounded = [](double mm) { return std::round(mm * 1000) / 1000 + 0.0; };
  for (Vec3& point : points) point = {rounded(point.x), rounded(point.y), rounded(point.z)};
}

CaseGeometry spacings_for_points(const Anatomy& anatomy, int points, const CaseGeometry& usual) {
  const auto scaled = [&](double factor) {
    CaseGeometry geometry = usual;
    geometry.point_spacing_mm *= factor;
    geometry.contour_spacing_mm *= factor;
    return geometry;
  };
  return scaled(fit_to_count(points, 1, -2, {0.05, 20},
                             [&](double factor) { return all_points(build_case(anatomy, scaled(factor))).size(); }));
}

}  // namespace

double volume_for_positions(PhantomShape shape, int positions, const CaseGeometry& geometry) {
  const double cell_cc = geometry.template_spacing_mm * geometry.template_spacing_mm * geometry.plane_spacing_mm / 1000;
  return fit_to_count(positions, positions * cell_cc, 1, kPhantomVolumesCc, [&](double volume) {
    shape.volume_cc = volume;
    return build_case(phantom_anatomy(shape), geometry).positions_mm.size();
  });
}

Case phantom_case(const PhantomShape& shape, RunSettings settings, std::optional<int> points, const Warn& warn) {
  const Anatomy anatomy = phantom_anatomy(shape);
  if (points) settings.contours.geometry = spacings_for_points(anatomy, *points, settings.contours.geometry);
  Case input = load_case(CaseSource{.content = anatomy}, settings, warn).input;
  round_to_micrometres(input.positions_mm);
  for (PointGroup& group : input.point_groups) round_to_micrometres(group.points_mm);
  if (shape.mirrored) mirror_exactly(input);
  std::ranges::for_each(input.seed_types, tabulate_dose);
  check_case(input);
  return input;
}

}  // namespace seedplan
