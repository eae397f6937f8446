#include "solver/planning/implant_progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/random.hpp"
#include "brachy/case/needles.hpp"

namespace seedplan {
namespace {

struct Matching {
  std::vector<int> partner;  ///< For each of the fewer seeds, its index among the more.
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
  return matching;
}

std::vector<PlacedSeed> unmatched(std::span<const PlacedSeed> more, const Matching& matching) {
  std::vector<PlacedSeed> rest;
  for (int index = 0; index < std::ssize(more); ++index) {
    if (std::ranges::count(matching.partner, index) == 0) rest.push_back(more[index]);
  }
  return rest;
}

/// Says which planned seed each implanted one is, and how unlikely that is where needles and seeds miss by normal
/// errors, and needles are seldom left half done.
class SeedOrigins {
 public:
  /// `planned` has each needle's seeds together, and `needle_of` numbers them.
  SeedOrigins(std::span<const PlacedSeed> done, std::span<const PlacedSeed> planned, std::span<const int> needle_of,
              PlacementErrors errors, const std::vector<int>& partner)
      : done_(done),
        planned_(planned),
        needle_of_(needle_of),
        errors_(errors),
        partner_(partner),
        user_(planned.size(), -1),
        needles_(needle_of.back() + 1) {
    for (const int needle : needle_of) ++needles_[needle].loaded;
    for (int seed = 0; seed < std::ssize(done); ++seed) {
      count(seed, partner[seed], 1);
      user_[partner[seed]] = seed;
    }
    const double seed_variance = errors.seed_sd_mm * errors.seed_sd_mm;
    for (std::size_t seeds = 0; seeds <= done.size(); ++seeds) {
      const double variance = seed_variance + static_cast<double>(seeds) * errors.needle_sd_mm * errors.needle_sd_mm;
      shift_variances_.push_back({variance, 1.5 * std::log(variance / seed_variance)});
    }
    surprise_ = 1.5 * static_cast<double>(done.size()) * std::log(seed_variance);
    for (const Needle& needle : needles_) surprise_ += surprise_of(needle);
  }

  /// The negative logarithm of the likelihood, less a constant.
  double surprise() const { return surprise_; }
  const std::vector<int>& partner() const { return partner_; }

  /// Makes `origin` the seed's partner, in exchange where it is taken, unless the surprise rises more than allowed.
  void try_origin(int seed, int origin, double allowed) {
    const int former = partner_[seed];
    const int other = user_[origin];
    Needle& from = needles_[needle_of_[former]];
    Needle& to = needles_[needle_of_[origin]];
    const auto both = [&] { return surprise_of(from) + (&from == &to ? 0 : surprise_of(to)); };
    const std::pair saved{from, to};
    const double before = both();
    count(seed, former, -1);
    count(seed, origin, 1);
    if (other >= 0) {
      count(other, origin, -1);
      count(other, former, 1);
    }
    const double rise = both() - before;
    if (rise > allowed) {
      from = saved.first;
      to = saved.second;
      return;
    }
    surprise_ += rise;
    if (other >= 0) partner_[other] = former;
    user_[former] = other;
    partner_[seed] = origin;
    user_[origin] = seed;
  }

 private:
  struct Needle {
    int loaded = 0;
    int done = 0;
    Vec3 offsets;
    double squares = 0;
  };
  struct ShiftVariance {
    double variance = 0;
    double surprise = 0;
  };

  void count(int seed, int origin, int sign) {
    const Vec3 offset = done_[seed].xyz_mm - planned_[origin].xyz_mm;
    Needle& needle = needles_[needle_of_[origin]];
    needle.done += sign;
    needle.offsets = needle.offsets + static_cast<double>(sign) * offset;
    needle.squares += sign * dot(offset, offset);
  }

  double surprise_of(const Needle& needle) const {
    constexpr double kHalfDone = 6;
    constexpr double kEachOddSeed = 3;
    if (needle.done == 0) return 0;
    const double shift = dot(needle.offsets, needle.offsets) / needle.done;
    const auto [variance, surprise] = shift_variances_[needle.done];
    const int odd_seeds = std::min(needle.done, needle.loaded - needle.done);
    return (needle.squares - shift) / (2 * errors_.seed_sd_mm * errors_.seed_sd_mm) + shift / (2 * variance) +
           surprise + (odd_seeds > 0 ? kHalfDone + kEachOddSeed * odd_seeds : 0);
  }

  std::span<const PlacedSeed> done_;
  std::span<const PlacedSeed> planned_;
  std::span<const int> needle_of_;
  PlacementErrors errors_;
  std::vector<int> partner_;
  std::vector<int> user_;  ///< For each planned seed its implanted one, or -1.
  std::vector<Needle> needles_;
  std::vector<ShiftVariance> shift_variances_;  ///< By the number of seeds.
  double surprise_ = 0;
};

std::vector<int> nearest_planned(std::span<const PlacedSeed> planned, Vec3 place) {
  constexpr std::size_t kConsidered = 10;
  std::vector<int> order(planned.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int index) { return distance(planned[index].xyz_mm, place); });
  order.resize(std::min(order.size(), kConsidered));
  return order;
}

/// Seeds go in by whole needles, so a stray seed next to an unused needle should not make that one count as used.
/// How far seeds stray is not known: this anneals under several sizes of error, and believes the likeliest outcome.
std::vector<PlacedSeed> seeds_of_likely_needles(std::span<const PlacedSeed> unsorted,
                                                std::span<const PlacedSeed> done) {
  constexpr std::array<PlacementErrors, 7> kErrors{{{0, 0.1}, {0, 1.5}, {0, 3}, {2, 1}, {3, 0.5}, {3, 1}, {3, 2}}};
  constexpr int kSweeps = 3000;
  constexpr double kLastTemperature = 0.8;
  if (done.empty()) return {};
  std::vector<PlacedSeed> planned;
  std::vector<int> needle_of;
  for (const LoadedNeedle& needle : needles_of(unsorted)) {
    planned.insert(planned.end(), needle.seeds.begin(), needle.seeds.end());
    needle_of.resize(planned.size(), needle_of.empty() ? 0 : needle_of.back() + 1);
  }
  std::vector<std::vector<int>> nearby;
  for (const PlacedSeed& seed : done) nearby.push_back(nearest_planned(planned, seed.xyz_mm));
  std::vector<int> best = closest_matching(done, planned).partner;
  double least = std::numeric_limits<double>::infinity();
  Random random(1);
  for (const PlacementErrors errors : kErrors) {
    SeedOrigins origins(done, planned, needle_of, errors, best);
    const double heat = (5 + 2 / (errors.seed_sd_mm * errors.seed_sd_mm)) / kLastTemperature;
    for (int sweep = kSweeps; sweep >= 0; --sweep) {
      if (origins.surprise() < least) {
        least = origins.surprise();
        best = origins.partner();
      }
      const double temperature = kLastTemperature * std::pow(heat, 1.0 * sweep / kSweeps);
      for (int seed = 0; seed < std::ssize(done); ++seed) {
        const int origin = nearby[seed][random.below(static_cast<int>(nearby[seed].size()))];
        if (origin != origins.partner()[seed])
          origins.try_origin(seed, origin, -temperature * std::log(1 - random.uniform()));
      }
    }
  }
  std::vector<PlacedSeed> likely;
  for (std::size_t i = 0; i < planned.size(); ++i) {
    if (std::ranges::any_of(best, [&](int origin) { return needle_of[origin] == needle_of[i]; }))
      likely.push_back(planned[i]);
  }
  return likely;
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
    std::erase_if(progress.pending, [&](const PlacedSeed& seed) { return distance(seed.xyz_mm, meant.xyz_mm) == 0; });
  }
  for (const LoadedNeedle& needle : needles_of(used)) progress.holes_done.push_back(needle.hole_mm);
  return progress;
}

}  // namespace seedplan
