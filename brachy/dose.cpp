#include "brachy/dose.hpp"

#include <oneapi/tbb/parallel_for.h>

#include <algorithm>

namespace seedplan {

std::vector<PlacedSeed> placed_seeds(const Case& input, std::span<const Seed> planned) {
  std::vector<PlacedSeed> seeds = input.implanted;
  for (const Seed& seed : planned) seeds.push_back({input.positions_mm.at(seed.position), seed.type});
  return seeds;
}

DoseCalculator::DoseCalculator(std::span<const SeedType> types) {
  for (const SeedType& type : types) adders_.push_back(make_seed_dose_adder(type));
}

std::vector<double> DoseCalculator::dose_gy(std::span<const PlacedSeed> seeds, std::span<const Vec3> points_mm) const {
  constexpr std::size_t kBlock = 512;  // The points and doses of a block stay in the first-level cache.
  std::vector<double> total(points_mm.size());
  tbb::parallel_for(std::size_t{0}, points_mm.size(), kBlock, [&](std::size_t first) {
    const std::size_t count = std::min(kBlock, points_mm.size() - first);
    for (const PlacedSeed& seed : seeds) {
      adders_.at(seed.type)(seed.xyz_mm, points_mm.subspan(first, count), std::span(total).subspan(first, count));
    }
  });
  return total;
}

}  // namespace seedplan
