#include "solver/planning/replan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"

namespace seedplan {
namespace {

struct Matching {
  std::vector<int> partner;  ///< For each of the fewer seeds, its index among the more.
  double squared_mm = 0;
};

/// The Hungarian method, by shortest augmenting paths (Kuhn, 1955; Tomizawa, 1971).
Matching closest_matching(std::span<const PlacedSeed> fewer, std::span<const PlacedSeed> more) {
  constexpr int kNone = -1;
  const auto cost = [&](int row, int column) {
    const Vec3 offset = fewer[row].xyz_mm - more[column].xyz_mm;
    return dot(offset, offset);
  };
  const int columns = static_cast<int>(more.size());
  std::vector<double> price(columns);
  std::vector<int> row_of(columns, kNone);
  Matching matching{std::vector<int>(fewer.size(), kNone)};
  for (int start = 0; start < std::ssize(fewer); ++start) {
    std::vector<double> reach(columns, std::numeric_limits<double>::infinity());
    std::vector<int> reached_from(columns, kNone);
    std::vector<char> is_settled(columns);
    int nearest = kNone;
    double base = 0;
    for (int row = start; row != kNone; row = row_of[nearest]) {
      if (nearest != kNone) base = reach[nearest] - (cost(row, nearest) - price[nearest]);
      nearest = kNone;
      for (int column = 0; column < columns; ++column) {
        if (is_settled[column] != 0) continue;
        if (const double through = base + cost(row, column) - price[column]; through < reach[column]) {
          reach[column] = through;
          reached_from[column] = row;
        }
        if (nearest == kNone || reach[column] < reach[nearest]) nearest = column;
      }
      is_settled[nearest] = 1;
    }
    for (int column = 0; column < columns; ++column) {
      if (is_settled[column] != 0) price[column] += reach[column] - reach[nearest];
    }
    for (int column = nearest; column != kNone;) {
      row_of[column] = reached_from[column];
      column = std::exchange(matching.partner[row_of[column]], column);
    }
  }
  for (int row = 0; row < std::ssize(fewer); ++row) matching.squared_mm += cost(row, matching.partner[row]);
  return matching;
}

using HoleKey = std::pair<long long, long long>;

HoleKey hole_key(const PlacedSeed& seed) {
  return {std::llround(seed.xyz_mm.x * 100), std::llround(seed.xyz_mm.y * 100)};
}

std::map<HoleKey, int> seeds_by_hole(std::span<const PlacedSeed> seeds) {
  std::map<HoleKey, int> counts;
  for (const PlacedSeed& seed : seeds) ++counts[hole_key(seed)];
  return counts;
}

std::vector<PlacedSeed> unmatched(std::span<const PlacedSeed> more, const Matching& matching) {
  std::vector<PlacedSeed> rest;
  for (int index = 0; index < std::ssize(more); ++index) {
    if (std::ranges::count(matching.partner, index) == 0) rest.push_back(more[index]);
  }
  return rest;
}

/// Seeds go in by whole needles, so a stray seed next to an unused needle should not make that one count as used.
/// This takes away one needle at a time, while the matching suffers less than a needle is worth.
std::vector<PlacedSeed> seeds_of_likely_needles(std::vector<PlacedSeed> planned, std::span<const PlacedSeed> done) {
  constexpr double kNeedleWorthMm2 = 150;
  constexpr std::size_t kMostSeeds = 200;  // The effort grows with the fifth power.
  while (planned.size() <= kMostSeeds) {
    const double now = closest_matching(done, planned).squared_mm;
    std::optional<std::vector<PlacedSeed>> best;
    double least_rise = std::numeric_limits<double>::infinity();
    for (const auto& entry : seeds_by_hole(planned)) {
      std::vector<PlacedSeed> without = planned;
      std::erase_if(without, [&](const PlacedSeed& seed) { return hole_key(seed) == entry.first; });
      if (without.size() < done.size()) continue;
      const double rise = closest_matching(done, without).squared_mm - now;
      if (rise > kNeedleWorthMm2 || rise / entry.second >= least_rise) continue;
      least_rise = rise / entry.second;
      best = std::move(without);
    }
    if (!best) break;
    planned = std::move(*best);
  }
  return planned;
}

bool is_same_seed(const PlacedSeed& a, const PlacedSeed& b) {
  constexpr double kSamePlaceMm = 0.02;
  return a.type == b.type && distance(a.xyz_mm, b.xyz_mm) <= kSamePlaceMm;
}

}  // namespace

PlanProgress match_implanted(std::span<const PlacedSeed> earlier, std::span<const PlacedSeed> planned,
                             std::span<const PlacedSeed> implanted) {
  limits::check(static_cast<double>(implanted.size()), limits::kImplantedSeeds, "implanted seeds");
  limits::check(static_cast<double>(planned.size()), limits::kImplantedSeeds, "seeds in a plan to revise");
  if (implanted.size() < earlier.size()) {
    throw InputError(
        fmt::format("{} seeds were implanted before the old plan, but only {} are listed now; list them all",
                    earlier.size(), implanted.size()));
  }
  std::vector<PlacedSeed> done = unmatched(implanted, closest_matching(earlier, implanted));
  PlanProgress progress{.pending = {planned.begin(), planned.end()}, .seeds_done = static_cast<int>(done.size())};
  if (done.size() > planned.size()) {
    // Seeds beyond the plan's belong to none of its needles.
    const Matching matching = closest_matching(planned, done);
    std::vector<PlacedSeed> of_the_plan;
    for (const int index : matching.partner) of_the_plan.push_back(done[index]);
    done = std::move(of_the_plan);
  }
  const std::vector<PlacedSeed> candidates = seeds_of_likely_needles(progress.pending, done);
  const Matching matching = closest_matching(done, candidates);
  std::vector<PlacedSeed> used;
  for (std::size_t i = 0; i < done.size(); ++i) {
    const PlacedSeed& meant = used.emplace_back(candidates[matching.partner[i]]);
    progress.mean_displacement_mm += distance(meant.xyz_mm, done[i].xyz_mm) / static_cast<double>(done.size());
    progress.seeds_of_another_type += meant.type != done[i].type ? 1 : 0;
    std::erase_if(progress.pending, [&](const PlacedSeed& seed) { return is_same_seed(seed, meant); });
  }
  progress.needles_done = static_cast<int>(seeds_by_hole(used).size());
  return progress;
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
    const auto [x, y] = hole_key(change.seed);
    return std::tuple(y, x, change.seed.xyz_mm.z);
  });
  return changes;
}

}  // namespace seedplan
