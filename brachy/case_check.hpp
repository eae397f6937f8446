#pragma once

#include "brachy/case.hpp"
#include "brachy/errors.hpp"

namespace seedplan {

/// Throws InputError for a case that is past a limit or has no meaning, such as a lower bound above the upper one.
/// Every case passes through here before a problem is made of it, wherever it came from.
void check_case(const Case& input);

/// Warns of coordinates that look like centimetres and of a prescription that looks like cGy.
void warn_of_units(const Case& input, const Warn& warn);
void warn_of_prescription(double prescription_gy, const Warn& warn);

}  // namespace seedplan
