#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"
#include "brachy/case/needle_template.hpp"
#include "brachy/physics/seed_type.hpp"

namespace seedplan {

/// Picks a group's default weights. `organ` and `boost` are for extra regions and weigh 1.
enum class PointKind { rectum, urethra, contour, uniformity, organ, boost };

/// In the order of the enumeration.
inline const std::vector<std::string>& point_kind_names() {
  static const std::vector<std::string> kNames = {"rectum", "urethra", "contour", "uniformity", "organ", "boost"};
  return kNames;
}

inline std::string point_kind_name(PointKind kind) { return point_kind_names()[static_cast<int>(kind)]; }

/// A setting of a point group: empty for the default, one value for the whole group, or one value per point.
using PointValues = std::vector<double>;

/// Standard deviations of normal errors along each axis.
struct PlacementErrors {
  double needle_sd_mm = 2;  ///< Moves all the seeds of a needle together.
  double seed_sd_mm = 1;    ///< Moves each seed on its own.
  friend bool operator==(const PlacementErrors&, const PlacementErrors&) = default;
};

/// Each point of a displaced group gets the dose of another misplaced implant; see PointDoses.
struct Displacement {
  PlacementErrors errors;
  std::uint32_t draw = 0;  ///< Picks the random errors.
};

struct PointGroup {
  PointKind kind = PointKind::uniformity;
  std::string name;  ///< Empty where the kind says it all.
  std::vector<Vec3> points_mm;
  PointValues lower;         ///< Multiples of the prescription; 0 by default.
  PointValues upper;         ///< Multiples of the prescription; infinite by default.
  PointValues target;        ///< The norm model's aim; the middle of the bounds by default.
  PointValues lower_weight;  ///< The model's weight for the kind by default.
  PointValues upper_weight;
  std::optional<Displacement> displacement;
};

/// Two seeds of one needle are back to back when their centres are no further apart: no spacer fits between them.
inline constexpr double kBackToBackMm = 5.5;
/// The rules on pitch, mirror and distance allow this much for rounded coordinates.
inline constexpr double kRuleToleranceMm = 0.025;

/// Positions share a needle when x and y agree to a hundredth of a millimetre.
using HoleKey = std::pair<long long, long long>;
inline HoleKey hole_key(Vec3 position) { return {std::llround(position.x * 100), std::llround(position.y * 100)}; }

/// For two needles this far apart along x and y.
inline bool are_too_close(double x_mm, double y_mm, double least_mm) {
  return std::sqrt(x_mm * x_mm + y_mm * y_mm) < least_mm - kRuleToleranceMm;
}

/// What makes a plan practical. Counts and costs cover the planned seeds, not those already implanted.
struct ImplantRules {
  std::optional<int> max_needles;
  std::optional<int> max_seeds;
  int min_seeds = 0;
  int min_seeds_per_needle = 1;  ///< In each needle that is used.
  bool no_back_to_back = false;
  double needle_cost = 0;  ///< Added to the penalty for each needle.
  double seed_cost = 0;
  std::vector<int> blocked_positions;
  std::optional<int> max_seeds_per_needle;
  std::optional<double> strand_pitch_mm;  ///< Each needle holds one unbroken run of seeds this far apart.
  std::optional<double> mirror_x_mm;      ///< The plan is its own mirror image about this x, seed types included.
  double min_needle_distance_mm = 0;
};

/// A seed anywhere in space, in planning coordinates.
struct PlacedSeed {
  Vec3 xyz_mm;
  int type = 0;
};

/// Everything that defines a planning task, in planning coordinates.
struct Case {
  std::string name;
  double prescription_gy = 0;
  std::vector<SeedType> seed_types;
  std::vector<Vec3> positions_mm;
  std::vector<PointGroup> point_groups;
  ImplantRules rules;
  std::vector<PlacedSeed> implanted;
  Anatomy anatomy;  ///< For evaluation only; the models see the point groups.
  Frame frame;
  std::optional<NeedleTemplate> needle_template;  ///< Only names the holes; see template_of().
  PlacementErrors placement_errors;               ///< What displaced figures and robust planning assume.
};

}  // namespace seedplan
