#include "brachy/evaluation/dose.hpp"

#include <algorithm>

#include "brachy/base/threads.hpp"

namespace seedplan {

std::vector<PlacedSeed> placed_seeds(const Case& input, std::span<const Seed> planned) {
  std::vector<PlacedSeed> seeds = input.implanted;
  for (const Seed& seed : planned) seeds.push_back({input.positions_mm.at(seed.position), seed.type});
  return seeds;
}

Box box_around(std::span<const PlacedSeed> seeds, double margin_mm) {
  Box box = seeds.empty() ? Box{} : Box{seeds.front().xyz_mm, seeds.front().xyz_mm};
  for (const PlacedSeed& seed : seeds) box = box_around(box, {seed.xyz_mm, seed.xyz_mm});
  const Vec3 margin{margin_mm, margin_mm, margin_mm};
  return {box.low - margin, box.high + margin};
}

Box box_around(const Box& a, const Box& b) {
  return {{std::min(a.low.x, b.low.x), std::min(a.low.y, b.low.y), std::min(a.low.z, b.low.z)},
          {std::max(a.high.x, b.high.x), std::max(a.high.y, b.high.y), std::max(a.high.z, b.high.z)}};
}

DoseCalculator::DoseCalculator(std::span<const SeedType> types) {
  for (const SeedType& type : types) adders_.push_back(make_seed_dose_adder(type));
}

std::vector<double> DoseCalculator::dose_gy(std::span<const PlacedSeed> seeds, std::span<const Vec3> points_mm) const {
  constexpr std::size_t kBlock = 512;  // The points and doses of a block stay in the first-level cache.
  std::vector<double> total(points_mm.size());
  for_each_index(static_cast<int>((points_mm.size() + kBlock - 1) / kBlock), [&](int block) {
    const std::size_t first = block * kBlock;
    const std::size_t count = std::min(kBlock, points_mm.size() - first);
    for (const PlacedSeed& seed : seeds) {
      adders_.at(seed.type)(seed.xyz_mm, points_mm.subspan(first, count), std::span(total).subspan(first, count));
    }
  });
  return total;
}

}  // namespace seedplan
