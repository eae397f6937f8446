#pragma once

#include <optional>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"

namespace seedplan {

/// How contours become positions and points. The defaults are Gallagher and Lee's.
struct CaseGeometry {
  double template_spacing_mm = 5;
  double plane_spacing_mm = 5;
  double point_spacing_mm = 2.5;
  double contour_spacing_mm = 2;
  double seed_margin_mm = 0;  ///< How far outside the target a seed may lie.
  /// Hole A1, in any one of the planes. By default the template is centred on the target.
  std::optional<Vec3> template_origin_mm;
  Vec3 template_offset_mm;
};

/// The origin that `geometry` gives or, for this target, implies; without the offset.
Vec3 template_origin(const Structure& drawn, const CaseGeometry& geometry);

/// The paper's case for an anatomy with a target: positions, point groups and template, with no seed type or
/// prescription yet. Throws InputError where it would be past a limit.
Case build_case(Anatomy anatomy, const CaseGeometry& geometry = {}, const Warn& warn = {});

/// Adds points through one of the anatomy's structures, where seeds can reach: an organ gets at most the
/// prescription, and a boost region 1.5 to 2.5 times it, which raises the upper bound of the target's points there.
void add_region(Case& input, const Structure& region, PointKind kind, const CaseGeometry& geometry = {});

}  // namespace seedplan
