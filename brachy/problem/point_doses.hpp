#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "brachy/case/case.hpp"

namespace seedplan {

/// Points as a model sees them. Any thread may use it.
///
/// In a displaced group each point has its own random error for every needle and every seed. A point is then one
/// trial of the implant, seen at one place, so the weight of the missed points is an unbiased estimate of the volume
/// that a misplaced implant is expected to miss. The errors follow from the draw, the point's index and the seed's
/// coordinates, so they need not be stored.
class PointDoses {
 public:
  /// The groups must outlive it.
  PointDoses(std::span<const PointGroup> groups, std::span<const SeedType> types);

  /// The Gy that a planned seed gives to each point of each group, in order.
  void write(const PlacedSeed& seed, std::span<double> dose_gy) const;
  /// The same, summed over several seeds.
  std::vector<double> total(std::span<const PlacedSeed> seeds) const;

 private:
  struct Group {
    const PointGroup* source = nullptr;
    std::vector<std::uint64_t> keys;            ///< One for each point; empty where nothing is displaced.
    std::vector<std::array<float, 3>> normals;  ///< What the errors are picked from.
  };

  std::vector<Group> groups_;
  std::vector<SeedDoseWriter> dose_of_type_;
  std::size_t points_ = 0;
};

}  // namespace seedplan
