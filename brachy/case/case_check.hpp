#pragma once

#include <span>
#include <string_view>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"

namespace seedplan {

/// Throws InputError for a case that is past a limit or has no meaning, such as a lower bound above the upper one.
/// Every case passes through here before a problem is made of it, wherever it came from.
void check_case(const Case& input);
void check_seed_type(const SeedType& type);

/// Warns of coordinates that look like centimetres and of a prescription that looks like cGy.
void warn_of_units(const Case& input, const Warn& warn);
void warn_of_centimetres(std::span<const Vec3> spread_over_gland, std::string_view what, const Warn& warn);
void warn_of_prescription(double prescription_gy, const Warn& warn);

}  // namespace seedplan
