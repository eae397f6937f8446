#include "brachy/case/case_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "brachy/base/limits.hpp"

namespace seedplan {
namespace {

void require_within(double value, double low, double high, std::string_view what) {
  if (value >= low && value <= high) return;
  throw InputError(fmt::format("{} is {}; it must be from {:g} to {:g}", what, value, low, high));
}

void check_coordinates(std::span<const Vec3> points, std::string_view what) {
  for (const Vec3& point : points) {
    for (const double mm : {point.x, point.y, point.z}) {
      require_within(mm, -limits::kCoordinateMm, limits::kCoordinateMm, what);
    }
  }
}

void check_case_size(const Case& input) {
  double points = 0;
  for (const PointGroup& group : input.point_groups) points += static_cast<double>(group.points_mm.size());
  const auto positions = static_cast<double>(input.positions_mm.size());
  const auto types = static_cast<double>(input.seed_types.size());
  if (types == 0) throw InputError("the case has no seed type");
  if (positions == 0) throw InputError("the case has no position for a seed");
  if (points == 0) throw InputError("the case has no dose point");
  limits::check(points, limits::kPoints, "points");
  limits::check(positions, limits::kPositions, "positions");
  limits::check(types, limits::kSeedTypes, "seed types");
  limits::check(static_cast<double>(input.implanted.size()), limits::kImplantedSeeds, "implanted seeds");
  limits::check(points * positions * types, limits::kMatrixEntries, "doses (points x positions x seed types)");
}

void check_distinct(const std::vector<Vec3>& positions) {
  std::vector<std::pair<std::array<long long, 3>, std::size_t>> places;
  for (const Vec3& p : positions) {
    places.push_back({{std::llround(p.x * 100), std::llround(p.y * 100), std::llround(p.z * 100)}, places.size()});
  }
  std::sort(places.begin(), places.end());
  for (std::size_t i = 1; i < places.size(); ++i) {
    if (places[i - 1].first != places[i].first) continue;
    const Vec3 p = positions[places[i].second];
    throw InputError(fmt::format("positions {} and {} are duplicates, at ({}, {}, {})", places[i - 1].second,
                                 places[i].second, p.x, p.y, p.z));
  }
}

void check_placement_errors(PlacementErrors errors) {
  constexpr double kLargestErrorMm = 100;
  require_within(errors.needle_sd_mm, 0, kLargestErrorMm, "needle_sd_mm");
  require_within(errors.seed_sd_mm, 0, kLargestErrorMm, "seed_sd_mm");
}

void check_point_group(const PointGroup& group, std::size_t index) {
  constexpr double kNoBound = std::numeric_limits<double>::infinity();
  const std::string place = fmt::format("point_groups[{}]", index);
  check_coordinates(group.points_mm, "a coordinate in " + place);
  if (group.displacement) check_placement_errors(group.displacement->errors);
  const auto check_values = [&](const PointValues& values, std::string_view name, double high) {
    const std::string what = fmt::format("{}.{}", place, name);
    if (values.size() > 1 && values.size() != group.points_mm.size()) {
      throw InputError(fmt::format("{} has {} values for {} points", what, values.size(), group.points_mm.size()));
    }
    for (const double value : values) {
      if (value != kNoBound || &values != &group.upper) require_within(value, 0, high, what);
    }
  };
  check_values(group.lower, "lower", limits::kBoundMultiple);
  check_values(group.upper, "upper", limits::kBoundMultiple);
  check_values(group.target, "target", limits::kBoundMultiple);
  check_values(group.lower_weight, "lower_weight", limits::kWeight);
  check_values(group.upper_weight, "upper_weight", limits::kWeight);
  if (group.lower.empty() || group.upper.empty()) return;
  for (std::size_t p = 0; p < std::max(group.lower.size(), group.upper.size()); ++p) {
    const double lower = group.lower[p % group.lower.size()];
    const double upper = group.upper[p % group.upper.size()];
    if (lower > upper)
      throw InputError(fmt::format("{}: the lower bound {} is above the upper bound {}", place, lower, upper));
  }
}

void check_implant_rules(const ImplantRules& rules, std::size_t positions) {
  constexpr double kAnyCount = std::numeric_limits<int>::max();
  require_within(rules.max_needles.value_or(0), 0, kAnyCount, "max_needles");
  require_within(rules.max_seeds.value_or(0), 0, kAnyCount, "max_seeds");
  require_within(rules.min_seeds, 0, limits::kSeeds, "min_seeds");
  require_within(rules.min_seeds_per_needle, 0, limits::kSeeds, "min_seeds_per_needle");
  require_within(rules.max_seeds_per_needle.value_or(1), 1, kAnyCount, "max_seeds_per_needle");
  require_within(rules.strand_pitch_mm.value_or(1), 1, limits::kCoordinateMm, "strand_pitch_mm");
  require_within(rules.mirror_x_mm.value_or(0), -limits::kCoordinateMm, limits::kCoordinateMm, "mirror_x_mm");
  require_within(rules.min_needle_distance_mm, 0, limits::kCoordinateMm, "min_needle_distance_mm");
  require_within(rules.needle_cost, 0, limits::kWeight, "needle_cost");
  require_within(rules.seed_cost, 0, limits::kWeight, "seed_cost");
  for (const int position : rules.blocked_positions) {
    require_within(position, 0, static_cast<double>(positions) - 1, "a blocked position");
  }
}

void check_frame(const Frame& frame) {
  const std::array axes = {frame.x_axis, frame.y_axis, frame.z_axis};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      if (std::abs(dot(axes[a], axes[b]) - (a == b ? 1 : 0)) < 1e-5) continue;
      throw InputError("the frame's axes must have length 1 and be at right angles");
    }
  }
}

}  // namespace

void check_seed_type(const SeedType& type) {
  constexpr double kLeastRadiusMm = 1e-3;
  constexpr double kLargestStrengthU = 1e7;
  const auto* table = std::get_if<DoseTable>(&type.dose);
  if (!table) return require_within(std::get<SourceSeed>(type.dose).strength_u, 0, kLargestStrengthU, "the strength");
  const std::vector<double>& radii = table->radius_mm;
  if (radii.empty() || radii.size() != table->dose_gy.size()) {
    throw InputError(fmt::format("a dose table needs one dose for each radius; this has {} radii and {} doses",
                                 radii.size(), table->dose_gy.size()));
  }
  for (std::size_t row = 0; row < radii.size(); ++row) {
    require_within(radii[row], kLeastRadiusMm, limits::kCoordinateMm, "a radius of the dose table");
    require_within(table->dose_gy[row], 0, limits::kDoseGy, "a dose of the dose table");
    if (row > 0 && radii[row] <= radii[row - 1]) {
      throw InputError(fmt::format("the dose table's radii must rise, but {} follows {}", radii[row], radii[row - 1]));
    }
  }
}

void check_case(const Case& input) {
  check_case_size(input);
  require_within(input.prescription_gy, limits::kLeastPrescriptionGy, limits::kPrescriptionGy, "the prescription");
  for (const SeedType& type : input.seed_types) check_seed_type(type);
  check_coordinates(input.positions_mm, "a coordinate of a position");
  check_distinct(input.positions_mm);
  for (std::size_t index = 0; index < input.point_groups.size(); ++index) {
    check_point_group(input.point_groups[index], index);
  }
  check_implant_rules(input.rules, input.positions_mm.size());
  for (const PlacedSeed& seed : input.implanted) {
    check_coordinates({&seed.xyz_mm, 1}, "a coordinate of an implanted seed");
    require_within(seed.type, 0, static_cast<double>(input.seed_types.size()) - 1, "the type of an implanted seed");
  }
  check_frame(input.frame);
  check_placement_errors(input.placement_errors);
}

void warn_of_centimetres(std::span<const Vec3> spread_over_gland, std::string_view what, const Warn& warn) {
  // No gland is 10 cm across, and nine places on a 5 mm template already span 10 mm.
  constexpr std::size_t kFewestToJudge = 9;
  constexpr double kLeastSpanMm = 9.5;
  if (!warn || spread_over_gland.size() < kFewestToJudge) return;
  double span = 0;
  for (const auto axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const auto [low, high] = std::ranges::minmax(spread_over_gland, {}, axis);
    span = std::max(span, high.*axis - low.*axis);
  }
  if (span >= kLeastSpanMm) return;
  warn(fmt::format("the {} span only {:.2g} mm, which looks like centimetres; coordinates are read as mm", what, span));
}

void warn_of_prescription(double prescription_gy, const Warn& warn) {
  constexpr double kHighestLikelyGy = 1000;
  if (!warn || prescription_gy < kHighestLikelyGy) return;
  warn(fmt::format("a prescription of {:g} Gy looks like cGy; did you mean {:g}?", prescription_gy,
                   prescription_gy / 100));
}

void warn_of_units(const Case& input, const Warn& warn) {
  constexpr double kHighestLikelyMultiple = 20;
  if (!warn) return;
  warn_of_prescription(input.prescription_gy, warn);
  warn_of_centimetres(input.positions_mm, "positions", warn);
  for (const PointGroup& group : input.point_groups) {
    if (group.kind == PointKind::contour) warn_of_centimetres(group.points_mm, "contour points", warn);
    if (group.kind == PointKind::uniformity) warn_of_centimetres(group.points_mm, "uniformity points", warn);
    if (!group.lower.empty() && group.lower.front() > kHighestLikelyMultiple) {
      warn(fmt::format("a lower bound of {:g} looks like Gy or percent; bounds are multiples of the prescription",
                       group.lower.front()));
    }
  }
}

}  // namespace seedplan
