#pragma once

#include "solver/api/settings/options.hpp"

namespace seedplan {

/// Lets an option in mm be typed with its unit too, as in 5mm or 0.5cm.
void take_lengths(Option& option);
/// The same for one in Gy: 145Gy or 14500cGy.
void take_doses(Option& option);

}  // namespace seedplan
