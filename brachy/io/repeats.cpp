#include "brachy/io/repeats.hpp"

#include <array>
#include <cmath>
#include <map>

#include "brachy/base/limits.hpp"

namespace seedplan {

std::vector<RepeatedPlace> repeated_places(std::span<const Vec3> places_mm) {
  std::map<std::array<long long, 3>, std::size_t> first_at;
  std::vector<RepeatedPlace> repeats;
  for (std::size_t i = 0; i < places_mm.size(); ++i) {
    const Vec3 hundredths = 100 * places_mm[i];
    const auto [entry, is_new] =
        first_at.try_emplace({std::llround(hundredths.x), std::llround(hundredths.y), std::llround(hundredths.z)}, i);
    if (!is_new) repeats.push_back({entry->second, i});
  }
  return repeats;
}

std::optional<RepeatedPlace> repeated_seed(std::span<const SavedSeed> seeds) {
  constexpr double kNoSeedLiesMm = 2 * limits::kCoordinateMm;
  std::vector<Vec3> places;
  for (const SavedSeed& seed : seeds) {
    places.push_back(seed.xyz_mm.value_or(Vec3{kNoSeedLiesMm, static_cast<double>(seed.position.value_or(0)), 0}));
  }
  const std::vector<RepeatedPlace> repeats = repeated_places(places);
  return repeats.empty() ? std::nullopt : std::optional(repeats.front());
}

}  // namespace seedplan
