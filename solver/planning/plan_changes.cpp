#include "solver/planning/plan_changes.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace seedplan {
namespace {

bool is_same_seed(const PlacedSeed& a, const PlacedSeed& b) {
  return a.type == b.type && distance(a.xyz_mm, b.xyz_mm) <= kRuleToleranceMm;
}

double tip_distance(const LoadedNeedle& a, const LoadedNeedle& b) {
  return distance(a.seeds.front().xyz_mm, b.seeds.front().xyz_mm);
}

}  // namespace

bool are_loaded_alike(std::span<const PlacedSeed> a, std::span<const PlacedSeed> b) {
  return std::ranges::equal(a, b, [&](const PlacedSeed& x, const PlacedSeed& y) {
    return x.type == y.type &&
           std::abs(x.xyz_mm.z - a.front().xyz_mm.z - y.xyz_mm.z + b.front().xyz_mm.z) <= kRuleToleranceMm;
  });
}

std::vector<SeedChange> seed_changes(std::span<const PlacedSeed> before, std::span<const PlacedSeed> after) {
  const auto is_in = [](std::span<const PlacedSeed> seeds, const PlacedSeed& seed) {
    return std::ranges::any_of(seeds, [&](const PlacedSeed& other) { return is_same_seed(seed, other); });
  };
  std::vector<SeedChange> changes;
  for (const PlacedSeed& seed : before) {
    if (!is_in(after, seed)) changes.push_back({SeedChange::Kind::removed, seed});
  }
  for (const PlacedSeed& seed : after) {
    changes.push_back({is_in(before, seed) ? SeedChange::Kind::kept : SeedChange::Kind::added, seed});
  }
  std::ranges::stable_sort(changes, {}, [](const SeedChange& change) {
    const auto [x, y] = hole_key(change.seed.xyz_mm);
    return std::tuple(y, x, change.seed.xyz_mm.z);
  });
  return changes;
}

std::vector<NeedleChange> needle_changes(std::span<const SeedChange> changes, bool may_reload) {
  using Kind = NeedleChange::Kind;
  const auto needles_without = [&](SeedChange::Kind left_out) {
    std::vector<PlacedSeed> seeds;
    for (const SeedChange& change : changes) {
      if (change.kind != left_out) seeds.push_back(change.seed);
    }
    return needles_of(seeds);
  };
  std::vector<LoadedNeedle> before = needles_without(SeedChange::Kind::added);
  std::vector<LoadedNeedle> after = needles_without(SeedChange::Kind::removed);
  std::vector<NeedleChange> needles;
  // The nearest pairs go first.
  const auto pair_up = [&](Kind kind, auto fits) {
    std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
    for (std::size_t b = 0; b < before.size(); ++b) {
      for (std::size_t a = 0; a < after.size(); ++a) {
        if (fits(before[b], after[a])) pairs.emplace_back(tip_distance(before[b], after[a]), b, a);
      }
    }
    std::ranges::sort(pairs);
    const auto is_taken = [](const LoadedNeedle& needle) { return needle.seeds.empty(); };
    for (const auto& [mm, b, a] : pairs) {
      if (is_taken(before[b]) || is_taken(after[a])) continue;
      needles.push_back({kind, std::exchange(before[b], {}), std::exchange(after[a], {})});
    }
    std::erase_if(before, is_taken);
    std::erase_if(after, is_taken);
  };
  using Needle = const LoadedNeedle&;
  pair_up(Kind::kept, [](Needle b, Needle a) { return std::ranges::equal(b.seeds, a.seeds, is_same_seed); });
  pair_up(Kind::moved, [](Needle b, Needle a) { return are_loaded_alike(b.seeds, a.seeds); });
  pair_up(Kind::reloaded, [&](Needle b, Needle a) {
    return may_reload && std::hypot(b.hole_mm.x - a.hole_mm.x, b.hole_mm.y - a.hole_mm.y) <= kRuleToleranceMm;
  });
  for (const LoadedNeedle& needle : before) needles.push_back({Kind::dropped, needle, {}});
  for (const LoadedNeedle& needle : after) needles.push_back({Kind::added, {}, needle});
  return needles;
}

}  // namespace seedplan
