#pragma once

#include <string>
#include <string_view>

#include "brachy/anatomy/anatomy.hpp"

/// Stand-ins for organs that were not drawn, from the gland's shape alone. The gland must have a volume.
namespace seedplan {

/// A straight tube through the gland, along the line that best fits the centres of its slices.
Structure surrogate_urethra(const Structure& gland, double diameter_mm);

/// A tube behind the gland, whose front wall follows it at `gap_mm` but never comes into the needles' path.
Structure surrogate_rectum(const Structure& gland, double gap_mm);

/// The name is the mark, so that it lasts through case files and structure sets.
bool is_surrogate(std::string_view structure_name);
/// For a table: "urethra rectum", one of them, or nothing.
std::string surrogate_organs(const Anatomy& anatomy);

}  // namespace seedplan
