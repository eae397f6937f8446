#pragma once

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/case/case.hpp"

namespace seedplan {

/// Whether a needle, coming from low z, passes through a structure on its way to a place.
bool is_reached_through(const Structure& organ, Vec3 position);

// These add to the case's blocked positions, so that the positions keep their indices.

/// Blocks every position of a hole. Returns how many it has.
int block_hole(Case& input, Vec2 hole_mm);
/// The same for a column of the template.
int block_column(Case& input, double x_mm);
/// Blocks the positions that a needle could only reach through a structure, such as the pubic arch. Returns how many.
int block_behind(Case& input, const Structure& obstacle);

/// Blocks the positions nearer than `clearance_mm` to the urethra or the rectum. Without contours the organ's points
/// stand for it. Returns false where the case has neither.
bool keep_seeds_from(Case& input, PointKind organ, double clearance_mm);
/// The same, and for an organ with contours also block_behind().
bool keep_clear_of(Case& input, PointKind organ, double clearance_mm);

/// Blocks the positions where a new seed would collide with one that is implanted.
void block_around_implanted(Case& input);

}  // namespace seedplan
