#pragma once

#include <span>
#include <vector>

#include "brachy/case/case.hpp"

namespace seedplan {

/// How far an old plan has been carried out, worked out from where the seeds are.
struct PlanProgress {
  std::vector<PlacedSeed> pending;  ///< The planned seeds that are not yet implanted.
  std::vector<Vec2> holes_done;
  int seeds_done = 0;
  double mean_displacement_mm = 0;
  int seeds_of_another_type = 0;  ///< Than the planned seeds that they were matched with.
};

/// Finds the needles that the implanted seeds most likely came from, and matches each seed to a planned one of these
/// with the least sum of squared distances. `earlier` are the seeds that were in place when the old plan was made;
/// `implanted` has them too.
PlanProgress match_implanted(std::span<const PlacedSeed> earlier, std::span<const PlacedSeed> planned,
                             std::span<const PlacedSeed> implanted);

}  // namespace seedplan
