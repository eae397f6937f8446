#include "solver/api/input/plan_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/needle_template.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/masks/nifti_file.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "brachy/physics/source.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/io/peer_solution.hpp"

namespace seedplan {
namespace {

constexpr double kOnPositionMm = 0.01;

bool are_other_uids(const std::string& a, const std::string& b) { return !a.empty() && !b.empty() && a != b; }

std::string ask_for_source(const std::string& path, const PlanSource& source) {
  std::string names;
  for (const auto& known : builtin_sources()) {
    if (known->nuclide == source.nuclide || source.nuclide.empty()) names += fmt::format("{}, ", known->name);
  }
  return fmt::format("{}: the plan's source {} names no known seed model; give --source with {}or a source file", path,
                     in_quotes(source.description), names);
}

/// Another system's plan may lie on a template of its own, whose holes are then named afresh.
void adopt_own_template(JudgedPlan& plan) {
  const NeedleTemplate holes = template_of(plan.input);
  const auto is_in_a_hole = [&](const PlacedSeed& seed) {
    return !holes.column_name(seed.xyz_mm.x).empty() && !holes.row_name(seed.xyz_mm.y).empty();
  };
  const bool fits =
      !plan.input.positions_mm.empty() && std::all_of(plan.planned.begin(), plan.planned.end(), is_in_a_hole);
  if (fits || !lie_on_a_grid(plan.planned)) return;
  Case of_seeds;
  for (const PlacedSeed& seed : plan.planned) of_seeds.positions_mm.push_back(seed.xyz_mm);
  plan.input.needle_template = template_of(of_seeds);
}

void warn_of_misplaced_seeds(const JudgedPlan& plan, const Warn& warn) {
  constexpr double kFarMm = 30;
  if (!plan.input.anatomy.target || !warn) return;
  const Box box = bounding_box(*plan.input.anatomy.target);
  const auto is_far = [&](const PlacedSeed& seed) {
    const Vec3 at = seed.xyz_mm;
    return distance(at, {std::clamp(at.x, box.low.x, box.high.x), std::clamp(at.y, box.low.y, box.high.y),
                         std::clamp(at.z, box.low.z, box.high.z)}) > kFarMm;
  };
  if (const auto far = std::count_if(plan.planned.begin(), plan.planned.end(), is_far); far > 0) {
    warn(fmt::format("{}: {} of its {} seeds lie over {:g} mm from the target; is the plan for these contours?",
                     plan.name, far, plan.planned.size(), kFarMm));
  }
}

}  // namespace

PlanInput::PlanInput(const std::string& path, const Warn& warn) : saved_{.origin = path} {
  if (is_voxel_file(path)) throw InputError(path + ": it holds voxels, not seeds; a mask goes first, as INPUT");
  if (!is_stream(path) && is_dicom_input(path)) {
    rt_plan_ = read_rt_plan(path);
    saved_.origin = rt_plan_->path;
    if (const PlanPrescription* own = prescription_for(*rt_plan_, nullptr)) saved_.prescription_gy = own->gy;
    if (warn) std::ranges::for_each(rt_plan_->warnings, warn);
    for (const PlacedSeed& seed : rt_plan_->seeds) saved_.seeds.push_back({.type = seed.type, .xyz_mm = seed.xyz_mm});
    return;
  }
  const std::string bytes = read_bytes(path, limits::kTextFileBytes);
  std::string text = decode_text(bytes, path);
  if (is_peer_solution(text)) {
    peer_solution_ = std::move(text);
  } else {
    saved_ = parse_plan(bytes, path, warn);
  }
}

bool PlanInput::names_its_source() const {
  if (!rt_plan_) return !saved_.seed_types.empty();
  const auto is_known = [](const PlanSource& source) { return source.model && source.strength_u > 0; };
  return std::all_of(rt_plan_->sources.begin(), rt_plan_->sources.end(), is_known);
}

std::optional<double> PlanInput::claimed_penalty() const {
  return peer_solution_.empty() ? std::nullopt : stated_objective(peer_solution_);
}

bool PlanInput::has_dose_of(const std::vector<SeedType>& types) const {
  const auto is_same = [](const PlanSource& own, const SeedType& type) {
    const auto& seed = std::get<SourceSeed>(type.dose);
    return (!own.model || own.model == seed.source) && own.duration_h == seed.duration_h &&
           std::abs(seed.strength_u - own.strength_u) <= 1e-3 * own.strength_u;
  };
  return rt_plan_ && rt_plan_->is_one_fraction && std::ranges::equal(rt_plan_->sources, types, is_same);
}

void PlanInput::warn_of_other_case(const Case& input, const Warn& warn) const {
  const ContourOrigin& contours = input.anatomy.origin;
  if (!warn || are_other_uids(saved_.contours.frame_of_reference_uid, contours.frame_of_reference_uid)) return;
  const std::string& own_set = rt_plan_ ? rt_plan_->references.structure_set_uid : saved_.contours.structure_set_uid;
  if (are_other_uids(own_set, contours.structure_set_uid)) {
    warn(fmt::format("{}: it was made for another structure set; is the plan for these contours?", saved_.origin));
    return;
  }
  if (input.positions_mm.empty()) return;
  const auto is_elsewhere = [&](const SavedSeed& seed) {
    return seed.position && seed.xyz_mm &&
           (*seed.position >= std::ssize(input.positions_mm) ||
            distance(input.positions_mm[*seed.position], input.frame.from_patient(*seed.xyz_mm)) > kOnPositionMm);
  };
  if (std::ranges::any_of(saved_.seeds, is_elsewhere)) {
    warn(
        fmt::format("{}: its positions are not those of this case, so its coordinates count; was it made for another "
                    "structure set or case, or with other settings?",
                    saved_.origin));
  }
}

std::vector<SeedType> PlanInput::rt_plan_types(const SeedSettings& flags, const Warn& warn) const {
  // A strength that is given is that at the implant, whatever the plan's dates.
  const std::vector<PlanSource> sources =
      sources_at_implant(*rt_plan_, flags.implant_day, flags.strengths.empty() ? warn : Warn());
  for (const std::vector<std::string>* given : {&flags.sources, &flags.strengths}) {
    if (given->size() > 1 && given->size() != sources.size()) {
      throw InputError(
          fmt::format("{}: give --source and --strength once, or once for each of the plan's {} kinds of seed",
                      saved_.origin, sources.size()));
    }
  }
  std::vector<SeedType> types;
  for (const PlanSource& source : sources) {
    SeedSettings own = flags;
    if (own.sources.size() > 1) own.sources = {flags.sources[types.size()]};
    if (own.strengths.size() > 1) own.strengths = {flags.strengths[types.size()]};
    // With a flag given, the type is checked and named.
    if (own.formalism.empty()) own.formalism.assign(source.formalism == Formalism::tg43_2d ? "2d" : "1d");
    if (!source.model && own.sources.empty()) throw InputError(ask_for_source(saved_.origin, source));
    const SourceSeed as_read{source.model, std::max(source.strength_u, 0.0), source.formalism, source.duration_h};
    const auto seed = std::get<SourceSeed>(types.emplace_back(own.seed_types({{"", as_read}}, warn).front()).dose);

    const std::string& nuclide = seed.source->nuclide;
    if (!source.nuclide.empty() && !nuclide.empty() && !same_name(nuclide, source.nuclide)) {
      throw InputError(fmt::format("{}: the plan's seeds are {}, but the source {} is {}", saved_.origin,
                                   source.nuclide, in_quotes(seed.source->name), printable(nuclide)));
    }
    if (warn && source.half_life_days > 0 && std::abs(seed.source->half_life_days / source.half_life_days - 1) > 0.05) {
      warn(fmt::format("{}: the plan gives a half-life of {:.4g} days, but that of {} is {:.4g}", saved_.origin,
                       source.half_life_days, in_quotes(seed.source->name), seed.source->half_life_days));
    }
    if (warn && source.model && seed.source != source.model) {
      warn(fmt::format("{}: --source replaces the plan's own {}", saved_.origin, source.model->name));
    }
    if (warn && source.strength_u > 0 && std::abs(seed.strength_u / source.strength_u - 1) > 1e-3) {
      warn(fmt::format("{}: --strength replaces the plan's own {:.4g} U", saved_.origin, source.strength_u));
    }
  }
  return types;
}

std::vector<SeedType> PlanInput::seed_types(const Case& input, const SeedSettings& flags, const Warn& warn) const {
  if (rt_plan_) return rt_plan_types(flags, warn);
  if (saved_.seed_types.empty() && !input.seed_types.empty()) return input.seed_types;
  return flags.seed_types(saved_.seed_types, warn);
}

JudgedPlan PlanInput::place(const LoadedCase& loaded, const SeedSettings& flags, const Warn& warn) const {
  if (rt_plan_ && loaded.is_dicom()) check_same_frame(*rt_plan_, loaded.references, warn);
  const std::string& own_frame =
      rt_plan_ ? rt_plan_->references.frame_of_reference_uid : saved_.contours.frame_of_reference_uid;
  if (warn && are_other_uids(own_frame, loaded.input.anatomy.origin.frame_of_reference_uid)) {
    warn(fmt::format(
        "{}: it was made for another structure set, in another frame of reference; is it another patient's?",
        saved_.origin));
  }
  JudgedPlan plan{.name = saved_.origin, .input = loaded.input};
  Case& input = plan.input;
  input.seed_types = seed_types(loaded.input, flags, warn);
  if (peer_solution_.empty()) {
    const std::vector<PlacedSeed> seeds = placed_seeds(saved_, input);
    const auto first_planned = seeds.begin() + std::ssize(saved_.implanted);
    // An RT Plan is a whole implant. Any other plan without implanted seeds of its own adds to the case's.
    if (rt_plan_ || !saved_.implanted.empty()) input.implanted.assign(seeds.begin(), first_planned);
    plan.planned.assign(first_planned, seeds.end());
  } else {
    plan.planned = planned_seeds(input, parse_peer_solution(peer_solution_, input, saved_.origin));
  }
  for (const PlacedSeed& seed : with_implanted(input, plan.planned)) {
    if (seed.type >= std::ssize(input.seed_types)) {
      throw InputError(fmt::format("{}: a seed has type {}, but the types are numbered from 0 to {}", saved_.origin,
                                   seed.type, input.seed_types.size() - 1));
    }
  }
  adopt_own_template(plan);
  warn_of_misplaced_seeds(plan, warn);
  return plan;
}

std::optional<ModelScore> score_in_model(const JudgedPlan& plan, Model model) {
  const std::vector<Vec3>& positions = plan.input.positions_mm;
  if (positions.empty()) return std::nullopt;
  std::vector<Seed> seeds;
  for (const PlacedSeed& seed : plan.planned) {
    const auto is_there = [&](const Vec3& position) { return distance(position, seed.xyz_mm) < kOnPositionMm; };
    const auto position = std::find_if(positions.begin(), positions.end(), is_there);
    if (position == positions.end()) return std::nullopt;
    seeds.push_back({static_cast<int>(position - positions.begin()), seed.type});
  }
  return ModelScore{model, plan_penalty(plan.input, model, seeds)};
}

}  // namespace seedplan
