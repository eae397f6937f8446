#include "brachy/evaluation/evaluation.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {

Evaluation evaluate(const Case& input, std::span<const Seed> seeds) {
  const auto& data = Access::data_of(input);
  const LoadedCase& loaded = data.loaded;
  return with_public_errors([&] {
    JudgedPlan plan{.name = "Plan",
                    .input = loaded.input,
                    .planned = planned_seeds(loaded.input, checked_seeds(loaded.input, seeds))};
    plan.evaluation = core::evaluate(plan.input, plan.planned, {.brief = true});
    return Access::make<Evaluation>(
        data.source, Judgement{.loaded = loaded, .plans = {std::move(plan)}, .record = record_of("evaluate", loaded)},
        true);
  });
}

Evaluation evaluate_plan(const Case& input, const Implant& plan, const Settings& settings,
                         const WarningHandler& on_warning) {
  const auto& data = Access::data_of(input);
  const PlanInput& file = Access::data_of(plan).file;
  return with_public_errors([&] {
    RunSettings all = with_settings(data.loaded.settings, settings, topic::kEvaluation, "evaluate_plan");
    // Bare coordinates are seeds of the case, also where its source was only assumed.
    if (!file.rt_plan() && !file.names_its_source()) all.set_missing(data.loaded.assumed, topic::kDose);
    const Warn warn = data.only_new(on_warning);
    Judgement judgement = place_plans(data.source.get(), {&file, 1}, all, warn);
    judge_plans(judgement, warn);
    return Access::make<Evaluation>(data.source, std::move(judgement), false);
  });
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
    if (const StructureDose* known = plan.evaluation.find(asked.structure)) {
      return asked.metric.value(known->dvh, plan.evaluation.prescription_gy);
    }
    // A case holds only the ROIs that its settings name.
    RunSettings settings = data_->judgement.loaded.settings;
    settings.figures.measures.push_back(asked);
    core::Case input = plan.input;
    input.anatomy = load_for_evaluation(*data_->source, settings).input.anatomy;
    return core::evaluate(input, plan.planned, {.goals = {Goal{asked}}, .brief = true}).goals.at(0).value;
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
