#pragma once

#include <optional>

#include "brachy/anatomy/anatomy.hpp"

namespace seedplan {

struct Margin {
  double all_round_mm = 0;
  /// Within 45 degrees of +y. From there to the sides the margin changes evenly into theirs.
  double posterior_mm = 0;
  // Each replaces `all_round_mm` in one direction. Between two directions the margin follows an ellipse.
  std::optional<double> anterior_mm;  ///< Toward -y.
  std::optional<double> left_mm;      ///< Toward +x, the patient's left.
  std::optional<double> right_mm;
  std::optional<double> superior_mm;  ///< Toward +z, the base.
  std::optional<double> inferior_mm;

  /// The largest in any direction.
  double widest_mm() const;
};

/// The structure, without its specks, grown by the margin, in three dimensions. Where the posterior margin is not the
/// widest, none of the margin enters `rectum`.
Structure with_margin(const Structure& drawn, Margin margin, const std::optional<Structure>& rectum = {});

}  // namespace seedplan
