#include "solver/api/judging.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "brachy/case/case_check.hpp"
#include "brachy/physics/source.hpp"
#include "solver/api/plan_outputs.hpp"
#include "solver/planning/clinical.hpp"

namespace seedplan {
namespace {

/// The settings of a plan's own run that say what the case is. Its seed types and model stand in the plan itself.
Settings case_settings_of(const SavedPlan& plan) {
  constexpr std::array kLeftOut{"source", "strength", "formalism", "duration", "model", "norm", "rng-seed"};
  Settings settings = plan.settings;
  std::erase_if(settings,
                [&](const auto& setting) { return std::count(kLeftOut.begin(), kLeftOut.end(), setting.first) > 0; });
  return settings;
}

/// The usual prescription where the seeds are a permanent I-125 implant, as `solve` assumes too.
double assumed_prescription_gy(const JudgedPlan& plan, const Warn& warn) {
  constexpr double kUsualGy = DoseSettings::kUsualPrescriptionGy;
  for (const SeedType& type : plan.input.seed_types) {
    const auto* seed = std::get_if<SourceSeed>(&type.dose);
    if (seed == nullptr || seed->source->nuclide != "I-125" || seed->duration_h) {
      throw InputError(fmt::format("{}: the plan gives no prescription; give it with --prescription", plan.name));
    }
  }
  if (warn) warn(fmt::format("{}: the plan gives no prescription; assuming --prescription {:g}", plan.name, kUsualGy));
  return kUsualGy;
}

LoadedCase case_to_judge_in(const CaseSource& source, const RunSettings& settings, const PlanInput& first,
                            const Warn& warn) {
  LoadedCase loaded = load_for_evaluation(source, settings, warn);
  for (const Measure& measure : settings.figures.measures) {
    if (find_structure(loaded.input.anatomy, measure.structure) == nullptr && warn) {
      warn(fmt::format("{} cannot be measured: there are no such contours", measure.text()));
    }
  }
  const std::optional<Model>& model = first.saved().model;
  if (loaded.goals.empty() && model && model->kind == ModelKind::clinical)
    loaded.goals = usual_goals(loaded.input.anatomy);
  return loaded;
}

LoadedCase case_without_contours(const RunSettings& settings, const Warn& warn) {
  for (const char* name : {"goal", "metric", "robustness", "target", "urethra", "rectum", "model"}) {
    if (settings.given(name)) throw InputError(fmt::format("--{} needs contours: seedplan evaluate INPUT PLAN", name));
  }
  LoadedCase loaded{.settings = settings};
  loaded.input.prescription_gy = settings.dose.prescription_gy.value_or(0);
  if (settings.dose.prescription_gy) warn_of_prescription(loaded.input.prescription_gy, warn);
  return loaded;
}

/// In a comparison, a source given for one plan must not replace the other's own.
SeedSettings seed_settings_for(const PlanInput& file, const RunSettings& settings, bool is_comparison) {
  SeedSettings seeds = settings.dose.seeds;
  if (is_comparison && file.names_its_source()) {
    seeds.sources.clear();
    seeds.strengths.clear();
  }
  return seeds;
}

/// One prescription for both plans, or their percentages could not be compared.
void settle_prescription(std::span<const PlanInput> files, std::vector<JudgedPlan>& plans, const Warn& warn) {
  double gy = plans.front().input.prescription_gy;
  for (const PlanInput& file : files) {
    const std::optional<double> own_gy = file.saved().prescription_gy;
    if (gy == 0 && own_gy) {
      gy = *own_gy;
      warn_of_prescription(gy, warn);
    }
    if (own_gy && *own_gy != gy && warn) {
      warn(fmt::format("{}: planned for {:g} Gy, but judged against {:g} Gy", file.saved().origin, *own_gy, gy));
    }
  }
  if (gy == 0) gy = assumed_prescription_gy(plans.front(), warn);
  for (JudgedPlan& plan : plans) plan.input.prescription_gy = gy;
}

std::optional<Model> model_for(const PlanInput& file, const LoadedCase& loaded) {
  const bool is_asked_for = loaded.settings.model.is_chosen();
  const std::optional<Model> model =
      is_asked_for ? loaded.settings.model.chosen(ModelKind::most_bounds_met) : file.saved().model;
  if (!model || model->kind != ModelKind::clinical) return model;
  // The clinical model's points were refined while solving, so only a case saved then has them.
  if (is_asked_for && loaded.is_from_contours)
    throw InputError("--model clinical needs the case that solve --save-case wrote");
  return is_asked_for ? model : std::nullopt;
}

}  // namespace

Judgement place_plans(const CaseSource* source, std::span<const PlanInput> files, RunSettings settings,
                      const Warn& warn) {
  for (const char* name : {"needle-sd", "seed-sd"}) {
    if (settings.given(name) && !settings.figures.trials)
      throw InputError(fmt::format("--{} goes with --robustness TRIALS", name));
  }
  const PlanInput& first = files.front();
  if (source != nullptr) settings.set_missing(case_settings_of(first.saved()), topic::kCase);
  Judgement result{source != nullptr ? case_to_judge_in(*source, settings, first, warn)
                                     : case_without_contours(settings, warn)};
  for (const PlanInput& file : files) {
    result.plans.push_back(file.place(result.loaded, seed_settings_for(file, settings, files.size() > 1), warn));
  }
  settle_prescription(files, result.plans, warn);
  result.model = model_for(first, result.loaded);
  result.record = record_of("evaluate", result.loaded);
  for (const PlanInput& file : files) result.record.inputs.push_back(file.saved().origin);
  if (const std::optional<RtPlan>& rt_plan = first.rt_plan()) {
    result.record.rt_plan_uid = rt_plan->uid;
    if (!result.loaded.is_dicom()) result.record.references = rt_plan->references;
  }
  return result;
}

void judge_plans(Judgement& judgement, const Warn& warn) {
  const LoadedCase& loaded = judgement.loaded;
  const FigureSettings& figures = loaded.settings.figures;
  for (JudgedPlan& plan : judgement.plans) {
    plan.evaluation = evaluate(plan.input, plan.planned, {loaded.goals, figures.measures});
    if (judgement.model && !plan.input.positions_mm.empty()) {
      plan.score = score_in_model(plan, *judgement.model);
      if (!plan.score && warn) {
        warn(fmt::format("{}: it has no penalty, since seeds lie off the case's positions", plan.name));
      }
    }
    if (!figures.trials) continue;
    if (plan.evaluation.structures.empty()) throw InputError("--robustness needs contours, and the input has none");
    plan.robustness =
        test_robustness(plan.input, plan.planned, loaded.goals,
                        {*figures.trials, figures.errors, loaded.settings.solver.solve_options().rng_seed});
  }
}

Json judgement_json(const Judgement& judgement) {
  const std::vector<JudgedPlan>& plans = judgement.plans;
  if (plans.size() == 1) return figures_json(plans.front());
  return Json::object({{"plans", Json::array({figures_json(plans[0]), figures_json(plans[1])})}});
}

std::string judgement_text(const Judgement& judgement) {
  const std::vector<JudgedPlan>& plans = judgement.plans;
  std::vector<TextTable> tables = figure_tables(plans);
  if (!plans.front().evaluation.goals.empty()) tables.insert(tables.begin(), goal_table(plans));
  return plain_text(tables);
}

}  // namespace seedplan
