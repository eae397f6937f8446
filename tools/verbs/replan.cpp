#include "solver/planning/replan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brachy/case/blocking.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "brachy/io/text/output_file.hpp"
#include "tools/case_flags.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/plan_run.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/verb.hpp"
#include "tools/solver_flags.hpp"
#include "tools/start_file.hpp"

namespace seedplan {
namespace {

/// The old run's case and model carry over. Its time limit and other solver settings do not.
void inherit_settings(Options& options, const SavedPlan& old_plan) {
  Options inherited;
  CaseFlags case_flags;
  case_flags.declare(inherited);
  Settings settings = old_plan.settings;
  std::erase_if(settings, [&](const auto& setting) { return !inherited.has(setting.first); });
  options.set_missing(settings);
  if (old_plan.model && !options.given("model") && !options.given("norm")) {
    options.set("model", model_name(old_plan.model->kind));
    if (old_plan.model->kind == ModelKind::norm) options.set("norm", fmt::format("{}", old_plan.model->norm_q));
  }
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

class ReplanVerb : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_, "The case or contours; new ones if the gland has moved");
    options.positional("PLAN", plan_path_, "The old plan, whose settings carry over unless given again");
    options.positional("IMPLANTED", implanted_path_, "Every seed in place so far: CSV of x, y, z, or any kind of plan");
    run_.declare(options);
    model_flags_.declare(options);
    case_flags_.declare(options);
    solver_flags_.declare(options);
  }

  void run(Options& options) override {
    stop_on_signal();
    const Settings typed = options.settings();
    if (!is_dicom_input(plan_path_)) inherit_settings(options, read_plan_file(plan_path_));
    LoadedCase loaded = case_flags_.load(input_path_, print_warning);
    Case& input = loaded.input;
    const SavedPlan old_plan = read_seeds(plan_path_, loaded, print_warning);
    const PlanProgress progress = take_implanted(loaded, old_plan);
    take_off_limits(input.rules, progress, typed, options);
    block_around_implanted(input);
    check_case(input);

    const std::vector<Seed> start = start_from(progress.pending, input, old_plan);
    const Model model = model_flags_.model(loaded.usual_model());
    std::vector<SeedChange> changes;
    const auto solver = [&](SolveControl control) {
      control.starts = {start};
      return loaded.solve(model, solver_flags_.solve_options(), control);
    };
    run_.run(loaded, model, options, solver, [&](const Plan& plan, Json& file) {
      changes = seed_changes(progress.pending, planned_seeds(input, plan.seeds));
      file.set("changes", changes_json(changes, input));
    });
    const std::string& output = std::ranges::find(options.all(), "output", &Option::name)->values.back();
    if (!same_file(output, "/dev/stdout")) print_result(changes_text(changes, input));
  }

 private:
  PlanProgress take_implanted(LoadedCase& loaded, const SavedPlan& old_plan) const {
    constexpr double kSuspectDisplacementMm = 10;
    Case& input = loaded.input;
    const std::vector<PlacedSeed> old_seeds = placed_seeds(old_plan, input);
    input.implanted = implanted_seeds(read_seeds(implanted_path_, loaded, print_warning), input);
    const std::size_t earlier = old_plan.implanted.size();
    PlanProgress progress =
        match_implanted(std::span(old_seeds).first(earlier), std::span(old_seeds).subspan(earlier), input.implanted);
    loaded.notes.push_back(
        fmt::format("{} seeds of about {} needles are in, on average {:.1f} mm from where they were planned",
                    progress.seeds_done, progress.needles_done, progress.mean_displacement_mm));
    if (progress.mean_displacement_mm > kSuspectDisplacementMm) {
      print_warning(fmt::format("{}: the seeds lie far from the plan's; are they in the same coordinates, in mm?",
                                implanted_path_));
    }
    if (input.seed_types.size() > 1 && progress.seeds_of_another_type > 0) {
      print_warning(fmt::format("{}: {} seeds have another type than the planned seed nearest to them; check the types",
                                implanted_path_, progress.seeds_of_another_type));
    }
    return progress;
  }

  /// A limit that carries over was for the whole implant. One typed now is for what remains.
  static void take_off_limits(ImplantRules& rules, const PlanProgress& progress, const Settings& typed,
                              Options& options) {
    const auto take_off = [&](const char* name, int& limit, int done) {
      if (std::ranges::count(typed, name, &Settings::value_type::first) > 0) return;
      limit = std::max(limit - done, 0);
      options.set(name, std::to_string(limit));
    };
    if (rules.max_needles) take_off("max-needles", *rules.max_needles, progress.needles_done);
    if (rules.max_seeds) take_off("max-seeds", *rules.max_seeds, progress.seeds_done);
    if (rules.min_seeds > 0) take_off("min-seeds", rules.min_seeds, progress.seeds_done);
  }

  std::string input_path_;
  std::string plan_path_;
  std::string implanted_path_;
  PlanRun run_{"replan"};
  ModelFlags model_flags_;
  CaseFlags case_flags_;
  SolverFlags solver_flags_{1.5};
};

const VerbRegistration kReplanVerb = register_verb<ReplanVerb>(
    "replan", "Plan the remaining seeds, given those already implanted",
    {"seedplan replan RS.dcm plan.json implanted.csv -o rest.json",
     "seedplan replan RS-moved.dcm plan.json implanted.csv --max-needles 12 -o rest.json --loading-list needles.csv"});

}  // namespace
}  // namespace seedplan
