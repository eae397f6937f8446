#pragma once

#include <string>
#include <string_view>

#include "brachy/anatomy/anatomy.hpp"

namespace seedplan {

struct Case;

/// The grid of holes that guides the needles. Columns are A, a, B, b, ... towards +x, and rows are 1, 1.5, 2, ...
/// towards -y, away from the rectum.
struct NeedleTemplate {
  Vec2 a1_mm;  ///< Hole A1.
  double spacing_mm = 5;

  /// Empty where no column or row passes there.
  std::string column_name(double x_mm) const;
  std::string row_name(double y_mm) const;
  /// Such as "c2.5". A place between the holes is named by its coordinates, as in "12.3,-4".
  std::string hole_name(Vec2 place_mm) const;
  /// Reads either kind of name. Throws InputError, with an example.
  Vec2 hole_at(std::string_view name) const;
};

/// The template with column D through `middle_x_mm`, or further left where A would not reach `left_x_mm`.
NeedleTemplate centred_template(double middle_x_mm, double left_x_mm, double first_row_y_mm, double spacing_mm);

/// The case's own template, or else one that fits its positions.
NeedleTemplate template_of(const Case& input);

}  // namespace seedplan
