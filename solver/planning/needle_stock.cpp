#include "solver/planning/needle_stock.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "brachy/base/errors.hpp"
#include "heuristics/dose/search_matrix.hpp"
#include "solver/planning/plan_changes.hpp"

namespace seedplan {
namespace {

template <class List>
const auto& one_of(const List& list, Random& random) {
  return list[random.below(static_cast<int>(list.size()))];
}

double squared_across(Vec3 a, Vec3 b) { return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y); }

/// That of the strands, or else the distance between two planes that is nearest to a strand's usual pitch.
double spare_pitch_of(const Layout& layout) {
  constexpr double kUsualPitchMm = 10;
  if (layout.strands) return layout.strand_pitch_mm;
  double pitch_mm = std::numeric_limits<double>::infinity();
  for (const std::vector<int>& hole : layout.needles) {
    for (const int column : hole) {
      const double mm = layout.candidates[column].xyz_mm.z - layout.candidates[hole.front()].xyz_mm.z;
      if (mm > kRuleToleranceMm && std::abs(mm - kUsualPitchMm) < std::abs(pitch_mm - kUsualPitchMm)) pitch_mm = mm;
    }
  }
  return std::isinf(pitch_mm) ? kUsualPitchMm : pitch_mm;
}

}  // namespace

Selection columns_of(const NeedleLoads& needles) {
  Selection columns;
  for (const Selection& load : needles) columns.insert(columns.end(), load.begin(), load.end());
  return columns;
}

NeedleStock::NeedleStock(const Layout& layout, std::span<const PlacedSeed> pending, bool whole_needles)
    : layout_(layout),
      loaded_(needles_of(pending)),
      whole_needles_(whole_needles),
      kept_in_(layout.needles.size()),
      home_(loaded_.size(), -1),
      spare_pitch_mm_(spare_pitch_of(layout)) {
  for (std::size_t n = 0; n < loaded_.size(); ++n) {
    const Vec3 tip = loaded_[n].seeds.front().xyz_mm;
    const auto there = std::ranges::find_if(
        layout.candidates, [&](const Candidate& open) { return distance(open.xyz_mm, tip) <= kRuleToleranceMm; });
    if (there == layout.candidates.end()) continue;
    kept_in_[there->needle] = placed(loaded_[n].seeds, there->needle, tip.z);
    if (!kept_in_[there->needle].empty()) home_[n] = there->needle;
  }
}

NeedleLoads NeedleStock::loads_of(const Selection& columns) const {
  NeedleLoads plan(layout_.needles.size());
  for (const int column : columns) plan[layout_.candidates[column].needle].push_back(column);
  std::erase(plan, Selection{});
  for (Selection& load : plan)
    std::ranges::sort(load, std::greater{}, [&](int column) { return layout_.candidates[column].xyz_mm.z; });
  return plan;
}

std::vector<PlacedSeed> NeedleStock::seeds_of(const Selection& load) const {
  std::vector<PlacedSeed> seeds;
  seeds.reserve(load.size());
  for (const int column : load)
    seeds.push_back({layout_.candidates[column].xyz_mm, layout_.candidates[column].seed.type});
  return seeds;
}

bool NeedleStock::is_spare(Pattern pattern) const {
  return std::ranges::adjacent_find(pattern, [&](const PlacedSeed& upper, const PlacedSeed& lower) {
           return upper.type != lower.type ||
                  std::abs(upper.xyz_mm.z - lower.xyz_mm.z - spare_pitch_mm_) > kRuleToleranceMm;
         }) == pattern.end();
}

std::optional<int> NeedleStock::changes(const NeedleLoads& plan) const {
  const auto kept = std::ranges::count_if(plan, [&](const Selection& load) { return is_kept(load); });
  if (!whole_needles_) return static_cast<int>(std::max(std::ssize(plan), std::ssize(loaded_)) - kept);
  std::vector<bool> is_used(loaded_.size());
  for (const Selection& load : plan) {
    if (is_kept(load)) is_used[std::ranges::find(home_, hole_of(load)) - home_.begin()] = true;
  }
  auto count = static_cast<int>(std::ssize(loaded_) - kept);
  for (const Selection& load : plan) {
    if (is_kept(load)) continue;
    const std::vector<PlacedSeed> seeds = seeds_of(load);
    std::size_t n = 0;
    while (n < loaded_.size() && (is_used[n] || !are_loaded_alike(loaded_[n].seeds, seeds))) ++n;
    if (n < loaded_.size()) {
      is_used[n] = true;
    } else if (is_spare(seeds)) {
      ++count;
    } else {
      return std::nullopt;
    }
  }
  return count;
}

NeedleLoads NeedleStock::least_changed() const {
  constexpr int kTriesToFill = 50'000;
  constexpr int kPlacesNearby = 40;
  constexpr double kNearbyMm = 7.5;
  const Selection any_plan = layout_.feasible_selection();
  Layout without_minimum = layout_;
  without_minimum.min_seeds = 0;
  NeedleLoads plan;
  int seeds = 0;
  const auto take_if_larger = [&](const NeedleLoads& trial) {
    const Selection columns = columns_of(trial);
    if (std::ssize(columns) <= seeds || without_minimum.broken_rule(columns) || !changes(trial)) return;
    plan = trial;
    seeds = static_cast<int>(columns.size());
  };
  for (const Selection& load : kept_in_) {
    NeedleLoads trial = plan;
    put(trial, load);
    take_if_larger(trial);
  }
  // Where time runs out before any search, a needle that cannot stay does more good close by than dropped.
  for (std::size_t n = 0; n < loaded_.size(); ++n) {
    if (home_[n] >= 0) continue;
    const int before = seeds;
    for (const int tip : closest_columns(layout_, loaded_[n].seeds.front().xyz_mm, kPlacesNearby)) {
      const Candidate& place = layout_.candidates[tip];
      if (seeds > before || distance(place.xyz_mm, loaded_[n].seeds.front().xyz_mm) > kNearbyMm) break;
      if (!kept_in_[place.needle].empty()) continue;
      NeedleLoads trial = plan;
      put(trial, placed(loaded_[n].seeds, place.needle, place.xyz_mm.z));
      take_if_larger(trial);
    }
  }
  Random random(1);
  for (int tries = 0; seeds < layout_.min_seeds && tries < kTriesToFill; ++tries) {
    NeedleLoads trial = plan;
    vary(trial, random);
    take_if_larger(trial);
  }
  if (seeds >= layout_.min_seeds) return plan;
  plan = loads_of(any_plan);
  if (changes(plan)) return plan;
  throw InfeasibleError(
      fmt::format("no plan of whole needles was found that has the minimum of {} seeds", layout_.min_seeds));
}

Selection NeedleStock::placed(Pattern pattern, int hole, double tip_mm) const {
  Selection load;
  for (const PlacedSeed& seed : pattern) {
    const double z_mm = tip_mm + seed.xyz_mm.z - pattern.front().xyz_mm.z;
    const auto column = std::ranges::find_if(layout_.needles[hole], [&](int open) {
      const Candidate& candidate = layout_.candidates[open];
      return candidate.seed.type == seed.type && std::abs(candidate.xyz_mm.z - z_mm) <= kRuleToleranceMm;
    });
    if (column == layout_.needles[hole].end()) return {};
    load.push_back(*column);
  }
  return load;
}

// The nearest of a few holes drawn at random. With one draw it is any hole.
int NeedleStock::hole_near(Vec3 place, Random& random) const {
  const auto away = [&](int hole) {
    return squared_across(layout_.candidates[layout_.needles[hole].front()].xyz_mm, place);
  };
  int nearest = random.below(layout_.needle_count());
  for (int draws = random.below(4) * layout_.needle_count() / 8; draws > 0; --draws) {
    if (const int hole = random.below(layout_.needle_count()); away(hole) < away(nearest)) nearest = hole;
  }
  return nearest;
}

Selection NeedleStock::placed_near(Pattern pattern, Vec3 tip_mm, Random& random) const {
  const int hole = hole_near(tip_mm, random);
  const auto any_depth = [&] { return layout_.candidates[one_of(layout_.needles[hole], random)].xyz_mm.z; };
  Selection load = placed(pattern, hole, random.below(2) == 0 ? tip_mm.z : any_depth());
  for (int tries = 0; load.empty() && tries < 3; ++tries) load = placed(pattern, hole, any_depth());
  return load;
}

Selection NeedleStock::spare(int hole, Random& random) const {
  const std::vector<int>& columns = layout_.needles[hole];
  const int first = random.below(static_cast<int>(columns.size()));
  const int second = random.below(static_cast<int>(columns.size()));
  Selection load{columns[std::max(first, second)]};
  for (int below = std::max(first, second) - 1; below >= std::min(first, second); --below) {
    const Candidate& last = layout_.candidates[load.back()];
    const Candidate& next = layout_.candidates[columns[below]];
    if (next.seed.type == last.seed.type &&
        std::abs(last.xyz_mm.z - next.xyz_mm.z - spare_pitch_mm_) <= kRuleToleranceMm)
      load.push_back(columns[below]);
  }
  return load;
}

Selection NeedleStock::with_a_seed_changed(Selection load, Random& random) const {
  const int column = one_of(layout_.needles[hole_of(load)], random);
  if (std::erase(load, column) > 0) return load;
  if (random.below(2) == 0) load.erase(load.begin() + random.below(static_cast<int>(load.size())));
  load.push_back(column);
  std::ranges::sort(load, std::greater{}, [&](int used) { return layout_.candidates[used].xyz_mm.z; });
  return load;
}

void NeedleStock::empty(NeedleLoads& plan, int hole) const {
  const int twin = layout_.candidates[layout_.needles[hole].front()].twin;
  const int image = twin < 0 ? hole : layout_.candidates[twin].needle;
  std::erase_if(plan, [&](const Selection& load) { return hole_of(load) == hole || hole_of(load) == image; });
}

void NeedleStock::put(NeedleLoads& plan, Selection load) const {
  if (load.empty()) return;
  empty(plan, hole_of(load));
  if (layout_.candidates[load.front()].twin >= 0) {
    Selection& image = plan.emplace_back();
    for (const int column : load) image.push_back(layout_.candidates[column].twin);
  }
  plan.push_back(std::move(load));
}

void NeedleStock::vary(NeedleLoads& plan, Random& random) const {
  const int kind = random.below(100);
  if (plan.empty() || kind < 8) return put(plan, spare(random.below(layout_.needle_count()), random));
  // A needle that is changed already can change further for nothing, so those get most of the tries.
  const Selection* picked = &one_of(plan, random);
  for (int tries = 0; tries < 4 && is_kept(*picked); ++tries) picked = &one_of(plan, random);
  const Selection load = *picked;
  const Vec3 tip = layout_.candidates[load.front()].xyz_mm;
  const auto replace_by = [&](Selection other) {
    if (other.empty()) return;
    empty(plan, hole_of(load));
    put(plan, std::move(other));
  };
  if (kind < 10) return empty(plan, hole_of(load));
  if (kind < 35) return replace_by(placed_near(seeds_of(load), tip, random));
  if (kind < 55) return replace_by(spare(hole_near(tip, random), random));
  if (kind < 65) return replace_by(spare(hole_of(load), random));
  if (kind < 88 || loaded_.empty()) {
    Selection changed = with_a_seed_changed(load, random);
    if (!layout_.strands || is_spare(seeds_of(changed))) replace_by(std::move(changed));
    return;
  }
  const int old = random.below(static_cast<int>(loaded_.size()));
  if (kind < 94 && home_[old] >= 0) {
    if (!is_kept(load) && kind < 91) empty(plan, hole_of(load));
    return put(plan, kept_in_[home_[old]]);
  }
  put(plan, placed_near(loaded_[old].seeds, loaded_[old].seeds.front().xyz_mm, random));
}

}  // namespace seedplan
