#pragma once

#include <optional>

#include "brachy/physics/source.hpp"

/// The dose calculation formalism of AAPM TG-43U1, with the interpolation rules of its first supplement.
/// Dose rates are in cGy / h / U.
namespace seedplan::tg43 {

/// The 1D dose rate is held inside this radius, where the published tables begin.
inline constexpr double kLeastRadiusCm = 0.1;
/// The 2D dose rate is held inside this distance from the active line: the surface of a usual capsule.
inline constexpr double kCapsuleRadiusCm = 0.04;

/// g(r): log-linear between nodes and beyond the last, held below the first.
double radial_dose(const RadialTable& table, double radius_cm);

double dose_rate_1d(const Source& source, double radius_cm);
/// `along_cm` is measured along the source's axis, toward theta = 0. The source must have 2D data.
double dose_rate_2d(const Source& source, double along_cm, double away_cm);

/// phi_an at the radii of the source's F: the 2D dose rate averaged over the sphere, over that at 90 degrees.
RadialTable derive_anisotropy_factor(const Source& source);

/// Total dose over initial dose rate, in hours. An implant without a duration is permanent.
double effective_hours(const Source& source, std::optional<double> duration_h);

}  // namespace seedplan::tg43
