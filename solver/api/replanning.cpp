#include "solver/api/replanning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/case/blocking.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "solver/api/input/start_file.hpp"
#include "solver/api/planning.hpp"

namespace seedplan {
namespace {

/// The old run's time limit and other solver settings do not carry over.
RunSettings with_inherited(RunSettings settings, const Settings& of_the_case, const SavedPlan& old_plan) {
  settings.solver.usual_seconds = kUsualReplanSeconds;
  settings.set_missing(of_the_case, topic::kCase);
  settings.set_missing(old_plan.settings, topic::kCase);
  if (old_plan.model && !settings.model.is_chosen()) {
    settings.set("model", model_name(old_plan.model->kind));
    if (old_plan.model->kind == ModelKind::norm) settings.set("norm", fmt::format("{}", old_plan.model->norm_q));
  }
  return settings;
}

/// The seeds with their types as indices of the case's. One that is in the patient cannot be swapped for a similar one,
/// so a type that the case lacks is an error.
std::vector<PlacedSeed> implanted_seeds(const SavedPlan& saved, const Case& input) {
  const auto dose_at_1_cm = [](const SeedType& type) { return make_seed_dose(type)({10, 0, 0}); };
  const std::vector<SeedType>& types = saved.seed_types.empty() ? input.seed_types : saved.seed_types;
  std::vector<PlacedSeed> seeds = placed_seeds(saved, input);
  for (PlacedSeed& seed : seeds) {
    if (seed.type >= std::ssize(types)) {
      throw InputError(fmt::format("{}: a seed has type {}, but the types are numbered from 0 to {}", saved.origin,
                                   seed.type, types.size() - 1));
    }
    if (saved.seed_types.empty()) continue;
    const double wanted = dose_at_1_cm(types[seed.type]);
    const auto same = std::ranges::find_if(
        input.seed_types, [&](const SeedType& type) { return std::abs(dose_at_1_cm(type) - wanted) <= 2e-3 * wanted; });
    if (same == input.seed_types.end()) {
      throw InputError(fmt::format("{}: its seeds of {} are no type of this plan; add one with --source and --strength",
                                   saved.origin, types[seed.type].name));
    }
    seed.type = static_cast<int>(same - input.seed_types.begin());
  }
  return seeds;
}

std::vector<Seed> start_from(const std::vector<PlacedSeed>& pending, const Case& input, const SavedPlan& old_plan) {
  SavedPlan rest{.origin = old_plan.origin, .seed_types = old_plan.seed_types};
  for (const PlacedSeed& seed : pending) {
    rest.seeds.push_back({.type = seed.type, .xyz_mm = input.frame.to_patient(seed.xyz_mm)});
  }
  return seeds_on_template(rest, input);
}

PlanProgress take_implanted(LoadedCase& loaded, const SavedPlan& old_plan, const SavedPlan& implanted,
                            const Warn& warn) {
  constexpr double kSuspectDisplacementMm = 10;
  Case& input = loaded.input;
  const std::vector<PlacedSeed> old_seeds = placed_seeds(old_plan, input);
  input.implanted = implanted_seeds(implanted, input);
  const std::size_t earlier = old_plan.implanted.size();
  PlanProgress progress =
      match_implanted(std::span(old_seeds).first(earlier), std::span(old_seeds).subspan(earlier), input.implanted);
  loaded.notes.push_back(
      fmt::format("{} seeds of about {} needles are in, on average {:.1f} mm from where they were planned",
                  progress.seeds_done, progress.needles_done, progress.mean_displacement_mm));
  if (warn && progress.mean_displacement_mm > kSuspectDisplacementMm) {
    warn(fmt::format("{}: the seeds lie far from the plan's; are they in the same coordinates, in mm?",
                     implanted.origin));
  }
  if (warn && input.seed_types.size() > 1 && progress.seeds_of_another_type > 0) {
    warn(fmt::format("{}: {} seeds have another type than the planned seed nearest to them; check the types",
                     implanted.origin, progress.seeds_of_another_type));
  }
  return progress;
}

void take_off_limits(LoadedCase& loaded, const PlanProgress& progress, const RunSettings& given_now) {
  ImplantRules& rules = loaded.input.rules;
  const auto take_off = [&](const char* name, int& limit, int done) {
    if (given_now.given(name)) return;
    limit = std::max(limit - done, 0);
    loaded.settings.set(name, std::to_string(limit));
  };
  if (rules.max_needles) take_off("max-needles", *rules.max_needles, progress.needles_done);
  if (rules.max_seeds) take_off("max-seeds", *rules.max_seeds, progress.seeds_done);
  if (rules.min_seeds > 0) take_off("min-seeds", rules.min_seeds, progress.seeds_done);
}

}  // namespace

Replanning prepare_replanning(const CaseSource& source, const PlanInput& old_plan, const PlanInput& implanted,
                              const RunSettings& settings, const Warn& warn, const Settings& of_the_case) {
  LoadedCase loaded = load_case(source, with_inherited(settings, of_the_case, old_plan.saved()), warn);
  const SavedPlan old_seeds = read_seeds(old_plan, loaded, warn);
  PlanProgress progress = take_implanted(loaded, old_seeds, read_seeds(implanted, loaded, warn), warn);
  take_off_limits(loaded, progress, settings);
  block_around_implanted(loaded.input);
  check_case(loaded.input);
  std::vector<Seed> start = start_from(progress.pending, loaded.input, old_seeds);
  return {std::move(loaded), std::move(progress.pending), std::move(start)};
}

Plan Replanning::solve(SolveControl control) {
  control.starts.push_back(start);
  return solve_case(loaded, control);
}

std::vector<SeedChange> Replanning::changes(const Plan& plan) const {
  return seed_changes(pending, planned_seeds(loaded.input, plan.seeds));
}

std::string changes_text(const std::vector<SeedChange>& changes, const Case& input) {
  const NeedleTemplate grid = template_of(input);
  const auto hole_of = [&](const SeedChange& change) {
    return grid.hole_name({change.seed.xyz_mm.x, change.seed.xyz_mm.y});
  };
  std::string lines;
  for (auto first = changes.begin(); first != changes.end();) {
    const std::string hole = hole_of(*first);
    const auto last = std::find_if(first, changes.end(), [&](const SeedChange& next) { return hole_of(next) != hole; });
    std::string before;
    std::string after;
    for (; first != last; ++first) {
      std::string depth = fmt::format(" {:.1f}", first->seed.xyz_mm.z);
      if (input.seed_types.size() > 1) depth += fmt::format("(type {})", first->seed.type);
      if (first->kind != SeedChange::Kind::added) before += depth;
      if (first->kind != SeedChange::Kind::removed) after += depth;
    }
    if (before.empty()) {
      lines += fmt::format("  {:<6} new      z ={}\n", hole, after);
    } else if (after.empty()) {
      lines += fmt::format("  {:<6} dropped  was z ={}\n", hole, before);
    } else if (before != after) {
      lines += fmt::format("  {:<6} changed  z ={}; was{}\n", hole, after, before);
    }
  }
  const auto count = [&](SeedChange::Kind kind) { return std::ranges::count(changes, kind, &SeedChange::kind); };
  return fmt::format("\nAgainst the rest of the old plan, {} seeds are kept, {} added and {} removed\n{}",
                     count(SeedChange::Kind::kept), count(SeedChange::Kind::added), count(SeedChange::Kind::removed),
                     lines);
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

}  // namespace seedplan
