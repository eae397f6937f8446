#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace seedplan {

/// A function of the distance from a source's centre, at rising radii.
struct RadialTable {
  std::vector<double> radius_cm;
  std::vector<double> value;
};

/// The 2D anisotropy function F. A table that ends at 90 degrees is mirrored beyond.
struct AnisotropyTable {
  std::vector<double> radius_cm;
  std::vector<double> theta_deg;
  std::vector<std::vector<double>> value;  ///< One row for each angle, with a value for each radius.
};

/// How far a source's figures have been checked.
enum class Confirmation {
  confirmed,    ///< By a second copy of the data, by a published dose table or by a planning system.
  unconfirmed,  ///< By none of these.
  user,         ///< They come from the user's own file.
};

/// A source model in the terms of AAPM TG-43, in that report's units. 1 U is 1 cGy cm^2 / h.
struct Source {
  std::string name;
  std::string nuclide;  ///< Such as "I-125".
  std::string publication;
  Confirmation confirmation = Confirmation::user;
  std::string evidence;           ///< What the confirmation rests on.
  double dose_rate_constant = 0;  ///< cGy / h / U at 1 cm on the transverse axis.
  double active_length_cm = 0;    ///< 0 for a point source.
  double half_life_days = 0;
  RadialTable radial_dose;          ///< g_L
  RadialTable anisotropy_factor;    ///< phi_an; empty for an isotropic source.
  AnisotropyTable anisotropy;       ///< Empty where there is no 2D data.
  std::optional<double> u_per_mci;  ///< For apparent activity; only where the factor is confirmed.
};

const std::vector<std::shared_ptr<const Source>>& builtin_sources();

/// The built-in source of that name, ignoring letter case and punctuation. Throws InputError, listing the names.
std::shared_ptr<const Source> builtin_source(std::string_view name);

}  // namespace seedplan
