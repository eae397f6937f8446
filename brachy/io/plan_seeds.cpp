#include "brachy/io/plan_seeds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brachy/case/needles.hpp"
#include "brachy/problem/layout.hpp"

namespace seedplan {
namespace {

constexpr double kSamePlaceMm = 0.01;
constexpr double kFurthestMoveMm = 5;

bool has_position(const Case& input, const SavedSeed& seed) {
  return seed.position && *seed.position < std::ssize(input.positions_mm);
}

/// The z from which a plan's seeds count: that of the base plane for a loading list, and otherwise 0.
double base_of(const SavedPlan& plan, const Case& input) {
  if (!plan.is_from_base_plane) return 0;
  if (!input.anatomy.target) {
    throw InputError(fmt::format(
        "{}: a loading list's depths count from the base of the target, and the input has no contours", plan.origin));
  }
  return base_plane_mm(input, {});
}

/// A loading list rounds to 0.1 mm.
Vec3 unrounded(Vec3 place, const Case& input) {
  constexpr double kRoundingMm = 0.11;
  const auto position =
      std::ranges::find_if(input.positions_mm, [&](Vec3 xyz) { return distance(xyz, place) < kRoundingMm; });
  return position != input.positions_mm.end() ? *position : place;
}

Vec3 place_of(const SavedSeed& seed, const SavedPlan& plan, const Case& input, double base_mm) {
  if (seed.xyz_mm && plan.is_from_base_plane) return unrounded(*seed.xyz_mm + Vec3{0, 0, base_mm}, input);
  if (seed.xyz_mm) return input.frame.from_patient(*seed.xyz_mm);
  if (has_position(input, seed)) return input.positions_mm[*seed.position];
  throw InputError(fmt::format("{}: a seed has position {} and no coordinates, but the case has only {} positions",
                               plan.origin, seed.position.value(), input.positions_mm.size()));
}

double dose_at_1_cm(const SeedType& type) { return make_seed_dose(type)({10, 0, 0}); }

// For each type of the plan, the case's type with the nearest dose: the one of the same index where they tie.
std::vector<int> matching_types(const SavedPlan& plan, const Case& input, const Warn& warn) {
  std::vector<int> matches(input.seed_types.size());
  std::iota(matches.begin(), matches.end(), 0);
  if (plan.seed_types.empty()) return matches;
  std::vector<double> offered;
  for (const SeedType& type : input.seed_types) offered.push_back(dose_at_1_cm(type));
  matches.clear();
  for (const SeedType& type : plan.seed_types) {
    const double wanted = dose_at_1_cm(type);
    std::size_t best = std::min(matches.size(), offered.size() - 1);
    for (std::size_t other = 0; other < offered.size(); ++other) {
      if (std::abs(offered[other] - wanted) < std::abs(offered[best] - wanted)) best = other;
    }
    if (std::abs(offered[best] - wanted) > 1e-3 * wanted) {
      warn(fmt::format("its seeds of type {} become {}", type.name, input.seed_types[best].name));
    }
    matches.push_back(static_cast<int>(best));
  }
  return matches;
}

/// Hands out each open position of a case once.
class FreePositions {
 public:
  explicit FreePositions(const Case& input)
      : places_(input.positions_mm), by_x_(places_.size()), taken_(places_.size()) {
    std::iota(by_x_.begin(), by_x_.end(), 0);
    std::stable_sort(by_x_.begin(), by_x_.end(), [&](int a, int b) { return places_[a].x < places_[b].x; });
    for (const int position : input.rules.blocked_positions) taken_[position] = true;
  }

  std::optional<int> take_nearest(Vec3 place, double reach_mm) {
    std::optional<int> nearest;
    auto next =
        std::partition_point(by_x_.begin(), by_x_.end(), [&](int p) { return places_[p].x < place.x - reach_mm; });
    for (; next != by_x_.end() && places_[*next].x <= place.x + reach_mm; ++next) {
      const double away_mm = distance(places_[*next], place);
      if (taken_[*next] || away_mm > reach_mm) continue;
      nearest = *next;
      reach_mm = away_mm;
    }
    if (nearest) taken_[*nearest] = true;
    return nearest;
  }

 private:
  const std::vector<Vec3>& places_;
  std::vector<int> by_x_;
  std::vector<bool> taken_;
};

}  // namespace

std::vector<PlacedSeed> placed_seeds(const SavedPlan& plan, const Case& input) {
  const double base_mm = base_of(plan, input);
  std::vector<PlacedSeed> seeds;
  for (const SavedSeed& seed : plan.implanted) seeds.push_back({place_of(seed, plan, input, base_mm), seed.type});
  for (const SavedSeed& seed : plan.seeds) seeds.push_back({place_of(seed, plan, input, base_mm), seed.type});
  return seeds;
}

std::vector<Seed> seeds_on_template(const SavedPlan& plan, const Case& input, const Warn& warn) {
  const Warn tell = [&](const std::string& change) {
    if (warn) warn(fmt::format("{}: {}", plan.origin, change));
  };
  const std::vector<int> type_of = matching_types(plan, input, tell);
  const double base_mm = base_of(plan, input);
  std::vector<PlacedSeed> waiting;
  for (const SavedSeed& seed : plan.seeds) {
    if (seed.type >= std::ssize(type_of)) {
      throw InputError(fmt::format("{}: a seed has type {}, but the types are numbered from 0 to {}", plan.origin,
                                   seed.type, type_of.size() - 1));
    }
    waiting.push_back({place_of(seed, plan, input, base_mm), type_of[seed.type]});
  }

  FreePositions positions(input);
  std::vector<Seed> seeds;
  const auto settle_within = [&](double reach_mm) {
    return std::erase_if(waiting, [&](const PlacedSeed& seed) {
      const std::optional<int> position = positions.take_nearest(seed.xyz_mm, reach_mm);
      if (position) seeds.push_back({*position, seed.type});
      return position.has_value();
    });
  };
  // Seeds that fit exactly go first, so that no stray one takes their places.
  settle_within(kSamePlaceMm);
  const std::size_t moved = settle_within(kFurthestMoveMm + kSamePlaceMm);
  if (seeds.empty() && !waiting.empty()) {
    throw InputError(fmt::format("{}: none of its seeds lies within {:g} mm of a position; is it for another case?",
                                 plan.origin, kFurthestMoveMm));
  }
  if (moved > 0)
    tell(fmt::format("{} of its {} seeds were moved to the nearest free position", moved, plan.seeds.size()));
  if (!waiting.empty()) {
    tell(fmt::format("{} of its {} seeds were left out, with no free position within {:g} mm", waiting.size(),
                     plan.seeds.size(), kFurthestMoveMm));
  }

  std::sort(seeds.begin(), seeds.end());
  const Layout layout = make_layout(input);
  Selection selection;
  for (const Seed& seed : seeds) selection.push_back(layout.column_of(seed).value());
  if (const auto rule = layout.broken_rule(selection)) tell("it will be changed to meet the rules: " + *rule);
  return seeds;
}

}  // namespace seedplan
