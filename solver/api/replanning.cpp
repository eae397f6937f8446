#include "solver/api/replanning.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "brachy/base/words.hpp"
#include "brachy/case/blocking.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "solver/api/input/start_file.hpp"
#include "solver/api/planning.hpp"
#include "solver/planning/implant_progress.hpp"

namespace seedplan {
namespace {

constexpr double kUsualClinicalChangeCost = 0.3;
/// Without it a large loss would be mended by many small changes.
constexpr double kUsualShareOfLoss = 0.12;

double dose_at_1_cm(const SeedType& type) { return make_seed_dose(type)({10, 0, 0}); }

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

void check_type(const PlacedSeed& seed, std::size_t types, const SavedPlan& saved) {
  if (std::cmp_less(seed.type, types)) return;
  throw InputError(fmt::format("{}: a seed has type {}, but the types are numbered from 0 to {}", saved.origin,
                               seed.type, types - 1));
}

/// The seeds with their types as indices of the case's. One that is in the patient cannot be swapped for a similar one,
/// so a type that the case lacks is an error.
std::vector<PlacedSeed> implanted_seeds(const SavedPlan& saved, const Case& input) {
  const std::vector<SeedType>& types = saved.seed_types.empty() ? input.seed_types : saved.seed_types;
  std::vector<PlacedSeed> seeds = placed_seeds(saved, input);
  for (PlacedSeed& seed : seeds) {
    check_type(seed, types.size(), saved);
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
  SavedPlan rest{.origin = old_plan.origin, .seed_types = input.seed_types};
  for (const PlacedSeed& seed : pending) {
    rest.seeds.push_back({.type = seed.type, .xyz_mm = input.frame.to_patient(seed.xyz_mm)});
  }
  return seeds_on_template(rest, input);
}

/// The old plan's seeds, each with the type of the case that is nearest to its own in dose.
std::vector<PlacedSeed> seeds_as_planned(const SavedPlan& old_plan, const Case& input, const Warn& warn) {
  constexpr double kAlikeInDose = 0.02;
  const std::vector<SeedType>& types = old_plan.seed_types.empty() ? input.seed_types : old_plan.seed_types;
  std::vector<int> type_of;
  for (const SeedType& old_type : types) {
    const auto off = [&](const SeedType& type) { return std::abs(dose_at_1_cm(type) - dose_at_1_cm(old_type)); };
    const auto nearest = std::ranges::min_element(input.seed_types, {}, off);
    type_of.push_back(static_cast<int>(nearest - input.seed_types.begin()));
    if (warn && off(*nearest) > kAlikeInDose * dose_at_1_cm(old_type)) {
      warn(fmt::format("{}: its seeds of {} are no type of this plan; even the needles that are kept now hold {}",
                       old_plan.origin, old_type.name, nearest->name));
    }
  }
  std::vector<PlacedSeed> seeds = placed_seeds(old_plan, input);
  for (PlacedSeed& seed : seeds) {
    check_type(seed, types.size(), old_plan);
    seed.type = type_of[seed.type];
  }
  return seeds;
}

/// Takes the seeds of the needles that are named out of `planned`.
std::vector<PlacedSeed> take_needles(std::vector<PlacedSeed>& planned, const std::vector<std::string>& lists,
                                     const NeedleTemplate& grid) {
  constexpr double kTypedToleranceMm = 0.25;
  std::vector<PlacedSeed> taken;
  for (const std::string& list : lists) {
    const bool is_one_place = list.find_first_not_of("0123456789+-., ") == std::string::npos;
    for (const std::string& name : is_one_place ? std::vector{list} : comma_separated(list)) {
      const Vec2 hole = grid.hole_at(name);
      const auto is_there = [&](const PlacedSeed& seed) {
        return std::hypot(seed.xyz_mm.x - hole.x, seed.xyz_mm.y - hole.y) <= kTypedToleranceMm;
      };
      std::ranges::copy_if(planned, std::back_inserter(taken), is_there);
      std::erase_if(planned, is_there);
      if (std::ranges::none_of(taken, is_there))
        throw InputError(fmt::format("--done {}: the old plan has no needle there", in_quotes(name)));
    }
  }
  return taken;
}

PlanProgress progress_of(const LoadedCase& loaded, std::span<const PlacedSeed> earlier, std::vector<PlacedSeed> planned,
                         const Warn& warn) {
  const Case& input = loaded.input;
  const std::vector<std::string>& named = loaded.settings.replan.done_holes;
  if (named.empty()) return match_implanted(earlier, planned, input.implanted);
  const std::vector<PlacedSeed> done = take_needles(planned, named, template_of(input));
  PlanProgress progress = match_implanted(earlier, done, input.implanted);
  if (warn && progress.seeds_done != std::ssize(done)) {
    warn(fmt::format("the needles of --done held {} seeds, but {} are listed as implanted", done.size(),
                     progress.seeds_done));
  }
  progress.pending = std::move(planned);
  progress.holes_done.clear();
  for (const LoadedNeedle& needle : needles_of(done)) progress.holes_done.push_back(needle.hole_mm);
  return progress;
}

std::string progress_note(const PlanProgress& progress, const LoadedCase& loaded) {
  const bool is_told = !loaded.settings.replan.done_holes.empty();
  const NeedleTemplate grid = template_of(loaded.input);
  std::vector<std::string> holes;
  for (const Vec2 hole : progress.holes_done) holes.push_back(grid.hole_name(hole));
  return fmt::format("{} seeds of {}{} needles are in, on average {:.1f} mm from where they were planned{}",
                     progress.seeds_done, is_told ? "" : "about ", holes.size(), progress.mean_displacement_mm,
                     is_told || holes.empty()
                         ? ""
                         : fmt::format("; if those are not {}, name them with --done", fmt::join(holes, " ")));
}

PlanProgress take_implanted(LoadedCase& loaded, std::span<const PlacedSeed> old_seeds, std::size_t earlier,
                            const SavedPlan& implanted, const Warn& warn) {
  constexpr double kSuspectDisplacementMm = 10;
  Case& input = loaded.input;
  input.implanted = implanted_seeds(implanted, input);
  const std::span<const PlacedSeed> planned = old_seeds.subspan(earlier);
  PlanProgress progress = progress_of(loaded, old_seeds.first(earlier), {planned.begin(), planned.end()}, warn);
  loaded.notes.push_back(progress_note(progress, loaded));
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
  if (rules.max_needles) take_off("max-needles", *rules.max_needles, static_cast<int>(progress.holes_done.size()));
  if (rules.max_seeds) take_off("max-seeds", *rules.max_seeds, progress.seeds_done);
  if (rules.min_seeds > 0) take_off("min-seeds", rules.min_seeds, progress.seeds_done);
}

/// What is in is no mirror image, so what is to come need not be one.
void lift_mirror(LoadedCase& loaded, const RunSettings& given_now) {
  if (!loaded.input.rules.mirror_x_mm || given_now.given("mirror") || given_now.given("mirror-column")) return;
  loaded.input.rules.mirror_x_mm.reset();
  loaded.settings.set("mirror", "false");
}

}  // namespace

Replanning prepare_replanning(const CaseSource& source, const PlanInput& old_plan, const PlanInput& implanted,
                              const RunSettings& settings, const Warn& warn, const Settings& of_the_case) {
  LoadedCase loaded = load_case(source, with_inherited(settings, of_the_case, old_plan.saved()), warn);
  const SavedPlan old_seeds = read_seeds(old_plan, loaded, warn);
  std::vector<PlacedSeed> as_planned = seeds_as_planned(old_seeds, loaded.input, warn);
  PlanProgress progress =
      take_implanted(loaded, as_planned, old_seeds.implanted.size(), read_seeds(implanted, loaded, warn), warn);
  take_off_limits(loaded, progress, settings);
  lift_mirror(loaded, settings);
  block_around_implanted(loaded.input);
  check_case(loaded.input);
  std::vector<Seed> start = start_from(progress.pending, loaded.input, old_seeds);
  const double usual_cost = loaded.model().kind == ModelKind::clinical ? kUsualClinicalChangeCost : 0;
  // Moving a whole needle needs no reloading, and wins back too little to pay the higher price.
  const bool has_fixed_price = settings.replan.change_cost || settings.replan.whole_needles;
  OldPlan rest{std::move(as_planned), std::move(progress.pending), settings.replan.change_cost.value_or(usual_cost),
               settings.replan.whole_needles, has_fixed_price ? 0 : kUsualShareOfLoss};
  return {std::move(loaded), std::move(rest), std::move(start)};
}

Plan Replanning::solve(SolveControl control) {
  const Model model = loaded.model();
  const Layout layout = make_layout(loaded.input);
  const bool is_free = model.kind != ModelKind::clinical && old_plan.change_cost == 0 && !old_plan.whole_needles;
  control.starts.push_back(start);
  if (is_free || layout.max_needles == 0 || layout.max_seeds == 0) return solve_case(loaded, control);
  const SolveOptions options = loaded.settings.solver.solve_options();
  if (model.kind != ModelKind::clinical) return replan_in_model(loaded.input, model, old_plan, options, control);
  prepare_goals(loaded);
  const ModelSettings& aims = loaded.settings.model;
  ClinicalPlan result =
      replan_clinically(loaded.input, {aims.goals, aims.robust.value_or(true)}, old_plan, options, control);
  // The rest stays untouched, since the thread that saves plans may still be reading it.
  loaded.input.point_groups = std::move(result.sampled.point_groups);
  loaded.input.rules.needle_cost = result.sampled.rules.needle_cost;
  return std::move(result.plan);
}

std::vector<SeedChange> Replanning::changes(const Plan& plan) const {
  return seed_changes(old_plan.pending, planned_seeds(loaded.input, plan.seeds));
}

}  // namespace seedplan
