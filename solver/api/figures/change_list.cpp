#include "solver/api/figures/change_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace seedplan {
namespace {

const char* name_of(NeedleChange::Kind kind) {
  constexpr std::array kNames{"kept", "moved", "reloaded", "dropped", "added"};
  return kNames[static_cast<int>(kind)];
}

/// As in the loading list.
double depth_mm(const LoadedNeedle& needle, double base_mm) { return base_mm - needle.seeds.front().xyz_mm.z + 0.0; }

/// Without a target, depths count from the new plan's highest seed, as those of its loading list do.
double base_of_new_plan(const std::vector<SeedChange>& changes, const Case& input) {
  std::vector<PlacedSeed> seeds;
  for (const SeedChange& change : changes) {
    if (change.kind != SeedChange::Kind::removed) seeds.push_back(change.seed);
  }
  return base_plane_mm(input, seeds);
}

std::string loading_text(const LoadedNeedle& needle, const Case& input, double base_mm) {
  std::string text = fmt::format("{} at depth {:.1f}", needle.loading(), depth_mm(needle, base_mm));
  if (input.seed_types.size() == 1) return text;
  text += ", types";
  for (const PlacedSeed& seed : needle.seeds) text += fmt::format(" {}", seed.type);
  return text;
}

}  // namespace

std::string changes_text(const std::vector<SeedChange>& changes, const Case& input, bool may_reload) {
  using Kind = NeedleChange::Kind;
  const NeedleTemplate grid = template_of(input);
  const double base_mm = base_of_new_plan(changes, input);
  const std::vector<NeedleChange> needles = needle_changes(changes, may_reload);
  std::string lines;
  for (const auto& [kind, before, after] : needles) {
    if (kind == Kind::kept) continue;
    std::string what = loading_text(kind == Kind::dropped ? before : after, input, base_mm);
    if (kind == Kind::reloaded) what += "; was " + loading_text(before, input, base_mm);
    if (kind == Kind::moved)
      what = fmt::format("to {}: {}; was at {:.1f}", grid.hole_name(after.hole_mm), what, depth_mm(before, base_mm));
    lines += fmt::format("  {:<6} {:<9} {}\n", grid.hole_name((kind == Kind::added ? after : before).hole_mm),
                         name_of(kind), what);
  }
  const auto seeds = [&](SeedChange::Kind kind) { return std::ranges::count(changes, kind, &SeedChange::kind); };
  return fmt::format(
      "\nAgainst the rest of the old plan, {} seeds are kept, {} added and {} removed\n"
      "{} of its {} needles stay as they are\n{}",
      seeds(SeedChange::Kind::kept), seeds(SeedChange::Kind::added), seeds(SeedChange::Kind::removed),
      std::ranges::count(needles, Kind::kept, &NeedleChange::kind),
      std::ssize(needles) - std::ranges::count(needles, Kind::added, &NeedleChange::kind), lines);
}

Json changes_json(const std::vector<SeedChange>& changes, const Case& input) {
  const NeedleTemplate grid = template_of(input);
  Json list = Json::array();
  for (const auto& [kind, seed] : changes) {
    if (kind == SeedChange::Kind::kept) continue;
    list.push(Json::object({{"change", kind == SeedChange::Kind::added ? "added" : "removed"},
                            {"hole", grid.hole_name({seed.xyz_mm.x, seed.xyz_mm.y})},
                            {"type", seed.type},
                            {"xyz_mm", input.frame.to_patient(seed.xyz_mm)}}));
  }
  return list;
}

Json needle_changes_json(const std::vector<SeedChange>& changes, const Case& input, bool may_reload) {
  const NeedleTemplate grid = template_of(input);
  const double base_mm = base_of_new_plan(changes, input);
  Json list = Json::array();
  for (const NeedleChange& change : needle_changes(changes, may_reload)) {
    Json entry = Json::object({{"change", name_of(change.kind)}});
    for (const auto& [key, needle] : {std::pair{"before", &change.before}, {"after", &change.after}}) {
      if (needle->seeds.empty()) continue;
      entry.set(key, Json::object({{"hole", grid.hole_name(needle->hole_mm)},
                                   {"depth_mm", depth_mm(*needle, base_mm)},
                                   {"loading", needle->loading()}}));
    }
    list.push(entry);
  }
  return list;
}

}  // namespace seedplan
