#pragma once

#include <optional>

#include "brachy/anatomy/anatomy.hpp"

namespace seedplan {

struct Margin {
  double all_round_mm = 0;
  /// Within 45 degrees of +y. From there to the sides the margin changes evenly into the other one.
  double posterior_mm = 0;
};

/// The structure grown by the margin, in three dimensions. Where the posterior margin is the smaller, none of the
/// margin enters `rectum`.
Structure with_margin(const Structure& structure, Margin margin, const std::optional<Structure>& rectum = {});

}  // namespace seedplan
