#pragma once

#include <span>
#include <vector>

#include "brachy/case/case.hpp"

namespace seedplan {

/// How far an old plan has been carried out, worked out from where the seeds are.
struct PlanProgress {
  std::vector<PlacedSeed> pending;  ///< The planned seeds that are not yet implanted.
  int needles_done = 0;
  int seeds_done = 0;
  double mean_displacement_mm = 0;
  int seeds_of_another_type = 0;  ///< Than the planned seeds that they were matched with.
};

/// Matches each implanted seed to a planned one, with the least sum of squared distances and from as few needles as
/// the distances allow. `earlier` are the seeds that were in place when the old plan was made; `implanted` has them
/// too.
PlanProgress match_implanted(std::span<const PlacedSeed> earlier, std::span<const PlacedSeed> planned,
                             std::span<const PlacedSeed> implanted);

struct SeedChange {
  enum class Kind { kept, added, removed };
  Kind kind = Kind::kept;
  PlacedSeed seed;
};

/// Every seed of either list, needle by needle. A seed that changes its type is removed and added.
std::vector<SeedChange> seed_changes(std::span<const PlacedSeed> before, std::span<const PlacedSeed> after);

}  // namespace seedplan
