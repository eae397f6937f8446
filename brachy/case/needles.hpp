#pragma once

#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"

namespace seedplan {

/// The seeds that share an x and a y, from the needle's tip (the highest z) back.
struct LoadedNeedle {
  Vec2 hole_mm;
  std::vector<PlacedSeed> seeds;

  /// One character for each 5 mm from the tip: 'S' for a seed and '-' for a spacer.
  std::string loading() const;
};

/// In reading order on the template: from anterior to posterior, and by rising x in each row.
std::vector<LoadedNeedle> needles_of(std::span<const PlacedSeed> seeds);

/// Whether the seeds' columns lie on a square grid of 1 to 10 mm. Those of a record made after the implant do not,
/// and then they say nothing of the needles used.
bool lie_on_a_grid(std::span<const PlacedSeed> seeds);

/// The z from which a needle's retraction is measured: the target's highest plane, or else the highest seed's.
double base_plane_mm(const Case& input, std::span<const PlacedSeed> seeds);

}  // namespace seedplan
