#include "solver/api/input/plan_input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/needle_template.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "brachy/physics/source.hpp"
#include "brachy/problem/layout.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/io/peer_solution.hpp"

namespace seedplan {
namespace {

constexpr double kOnPositionMm = 0.01;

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
  if (!is_stream(path) && is_dicom_input(path)) {
    rt_plan_ = read_rt_plan(path);
    saved_.origin = rt_plan_->path;
    saved_.prescription_gy = rt_plan_->prescription_gy;
    for (const PlacedSeed& seed : rt_plan_->seeds) saved_.seeds.push_back({.type = seed.type, .xyz_mm = seed.xyz_mm});
    return;
  }
  std::string text = read_text_file(path);
  if (is_peer_solution(text)) {
    peer_solution_ = std::move(text);
  } else {
    saved_ = parse_plan(text, path, warn);
  }
}

bool PlanInput::names_its_source() const {
  if (!rt_plan_) return !saved_.seed_types.empty();
  const auto is_known = [](const PlanSource& source) { return source.model && source.strength_u > 0; };
  return std::all_of(rt_plan_->sources.begin(), rt_plan_->sources.end(), is_known);
}

std::vector<SeedType> PlanInput::rt_plan_types(const SeedSettings& flags, const Warn& warn) const {
  const std::vector<PlanSource>& sources = rt_plan_->sources;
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
    if (own.formalism.empty()) own.formalism.assign("1d");  // With a flag given, the type is checked and named.
    if (!source.model && own.sources.empty()) throw InputError(ask_for_source(saved_.origin, source));
    const SourceSeed as_read{source.model, std::max(source.strength_u, 0.0), Formalism::tg43_1d, source.duration_h};
    const auto seed = std::get<SourceSeed>(types.emplace_back(own.seed_types({{"", as_read}}, warn).front()).dose);

    const std::string& nuclide = seed.source->nuclide;
    if (!source.nuclide.empty() && !nuclide.empty() && !same_name(nuclide, source.nuclide)) {
      throw InputError(fmt::format("{}: the plan's seeds are {}, but the source {} is {}", saved_.origin,
                                   source.nuclide, in_quotes(seed.source->name), printable(nuclide)));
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
  ModelScore score{model, plan_penalty(plan.input, model, seeds), {}};
  const Layout layout = make_layout(plan.input);
  Selection selection;
  for (const Seed& seed : seeds) {
    const std::optional<int> column = layout.column_of(seed);
    if (!column) {
      score.broken_rule = fmt::format("position {} is blocked", seed.position);
      return score;
    }
    selection.push_back(*column);
  }
  score.broken_rule = layout.broken_rule(selection);
  return score;
}

}  // namespace seedplan
