#include "brachy/evaluation/evaluation.hpp"

#include <algorithm>
#include <cmath>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/evaluation/dose.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {
namespace {

Evaluation judged(const Case& input, std::span<const PlanInput> files, const Settings& settings,
                  const WarningHandler& on_warning) {
  const auto& data = Access::data_of(input);
  return with_public_errors([&] {
    RunSettings all = with_settings(data.loaded.settings, settings, topic::kEvaluation, "evaluate_plan");
    // Bare coordinates are seeds of the case, also where its source was only assumed.
    const auto is_bare = [](const PlanInput& file) { return !file.rt_plan() && !file.names_its_source(); };
    if (std::ranges::all_of(files, is_bare)) all.set_missing(data.loaded.assumed, topic::kDose);
    const Warn warn = data.only_new(on_warning);
    Judgement judgement = place_plans(data.source.get(), files, all, warn);
    judge_plans(judgement, warn);
    return Access::make<Evaluation>(data.source, std::move(judgement), false);
  });
}

}  // namespace

Evaluation evaluate(const Case& input, std::span<const Seed> seeds) {
  const auto& data = Access::data_of(input);
  const LoadedCase& loaded = data.loaded;
  return with_public_errors([&] {
    JudgedPlan plan{.name = "Plan",
                    .input = loaded.input,
                    .planned = planned_seeds(loaded.input, checked_seeds(loaded.input, seeds))};
    plan.evaluation = core::evaluate(plan.input, plan.planned, {.brief = true});
    Judgement judgement{.loaded = loaded,
                        .plans = {std::move(plan)},
                        .record = record_of("evaluate", loaded),
                        .claimed_penalties = {std::nullopt}};
    return Access::make<Evaluation>(data.source, std::move(judgement), true);
  });
}

Evaluation evaluate_plan(const Case& input, const Implant& plan, const Settings& settings,
                         const WarningHandler& on_warning) {
  return judged(input, {&Access::data_of(plan).file, 1}, settings, on_warning);
}

Evaluation compare_plans(const Case& input, const Implant& first, const Implant& second, const Settings& settings,
                         const WarningHandler& on_warning) {
  return judged(input, std::array{Access::data_of(first).file, Access::data_of(second).file}, settings, on_warning);
}

core::Case Evaluation::Data::case_with(const Measure& measure) const {
  RunSettings settings = judgement.loaded.settings;
  settings.figures.measures.push_back(measure);
  core::Case input = judgement.plans.front().input;
  input.anatomy = load_for_evaluation(*source, settings).input.anatomy;
  return input;
}

Judgement Evaluation::Data::in_full() const {
  Judgement full = judgement;
  if (is_brief) judge_plans(full);
  return full;
}

int Evaluation::needles() const { return data_->judgement.plans.front().evaluation.needles; }

std::optional<double> Evaluation::measure(std::string_view text) const {
  const JudgedPlan& plan = data_->judgement.plans.front();
  return with_public_errors([&]() -> std::optional<double> {
    const Measure asked = parse_measure(text);
    const StructureDose* known = plan.evaluation.find(asked.structure);
    if (known != nullptr && !asked.displaced) return asked.metric.value(known->dvh, plan.evaluation.prescription_gy);
    return core::evaluate(data_->case_with(asked), plan.planned, {.goals = {Goal{asked}}, .brief = true})
        .goals.at(0)
        .value;
  });
}

std::vector<double> Evaluation::dose_gy(std::span<const Position> points) const {
  const JudgedPlan& plan = data_->judgement.plans.front();
  std::vector<Vec3> local;
  local.reserve(points.size());
  for (const auto [x, y, z] : points) {
    if (!(length({x, y, z}) <= 2 * limits::kCoordinateMm))
      throw InputError("a point's coordinate is not a number, or is too large");
    local.push_back(plan.input.frame.from_patient({x, y, z}));
  }
  return with_public_errors(
      [&] { return DoseCalculator(plan.input.seed_types).dose_gy(with_implanted(plan.input, plan.planned), local); });
}

std::vector<double> Evaluation::dvh_percent(const std::string& structure, std::span<const double> dose_gy) const {
  const JudgedPlan& plan = data_->judgement.plans.front();
  const auto curve_of = [&](const StructureDose& found) {
    std::vector<double> percent;
    for (const double gy : dose_gy) {
      require(!std::isnan(gy), "a dose is not a number");
      percent.push_back(100 * found.dvh.share_at_least(gy));
    }
    return percent;
  };
  if (const StructureDose* known = plan.evaluation.find(structure)) return curve_of(*known);
  return with_public_errors([&] {
    const Measure asked{structure, {.kind = Metric::Kind::mean_dose}};
    const core::Case input = data_->case_with(asked);
    const core::Structure* wanted = find_structure(input.anatomy, structure);
    const core::Evaluation result = core::evaluate(input, plan.planned, {.measures = {asked}, .brief = true});
    for (const StructureDose& one : result.structures) {
      if (wanted != nullptr && one.number == wanted->number && one.name == wanted->name) return curve_of(one);
    }
    throw InputError("the case has no contours of " + in_quotes(structure));
  });
}

std::optional<double> Evaluation::penalty() const {
  const std::optional<ModelScore>& score = data_->judgement.plans.front().score;
  return score ? std::optional(score->penalty) : std::nullopt;
}

std::string Evaluation::json() const {
  return with_public_errors([&] { return judgement_json(data_->in_full()).dump(); });
}

std::string Evaluation::text() const {
  return with_public_errors([&] { return judgement_text(data_->in_full()); });
}

void Evaluation::write(const OutputFiles& files) const {
  with_public_errors([&] {
    const OutputRequest request = output_request(files);
    const Judgement full = data_->in_full();
    check_outputs(request, full.plans.front().input, full.record);
    write_outputs(request, full.plans, full.record);
  });
}

}  // namespace seedplan::v1
