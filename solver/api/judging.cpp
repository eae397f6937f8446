#include "solver/api/judging.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "brachy/base/dates.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/physics/source.hpp"
#include "solver/api/plan_outputs.hpp"
#include "solver/planning/clinical.hpp"

namespace seedplan {
namespace {

/// The settings of a plan's own run that say what the case is. Its seed types and model stand in the plan itself.
Settings case_settings_of(const SavedPlan& plan) {
  constexpr std::array kLeftOut{"source",       "strength", "formalism", "duration",
                                "implant-date", "model",    "norm",      "rng-seed"};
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

LoadedCase case_to_judge_in(const CaseSource& source, const RunSettings& settings, const PlanInput& leader,
                            const Warn& warn) {
  LoadedCase loaded = load_for_evaluation(source, settings, warn);
  for (const Measure& measure : settings.figures.measures) {
    if (find_structure(loaded.input.anatomy, measure.structure) == nullptr && warn) {
      warn(fmt::format("{} cannot be measured: there are no such contours", measure.text()));
    }
  }
  const std::optional<Model>& model = leader.saved().model;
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
  settings.rules.apply(loaded.input, warn);
  return loaded;
}

/// The first plan that brings settings, so that the order of a comparison does not change the case.
const PlanInput& leading_plan(std::span<const PlanInput> files) {
  const auto found = std::ranges::find_if(files, [](const PlanInput& file) { return !file.saved().settings.empty(); });
  return found != files.end() ? *found : files.front();
}

std::string seed_type_names(const std::vector<SeedType>& types) {
  std::string names;
  for (const SeedType& type : types) names += (names.empty() ? "" : " and ") + printable(type.name);
  return names;
}

/// In a comparison a source that is given serves only a plan that names none. A bare list of seeds takes the other
/// plan's.
std::vector<JudgedPlan> placed_plans(std::span<const PlanInput> files, LoadedCase& loaded, const Warn& warn) {
  const auto is_bare = [](const PlanInput& file) { return !file.rt_plan() && !file.names_its_source(); };
  const SeedSettings& given = loaded.settings.dose.seeds;
  std::vector<JudgedPlan> plans(files.size());
  const JudgedPlan* lender = nullptr;
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (is_bare(files[i])) continue;
    SeedSettings seeds = given;
    if (files.size() > 1 && files[i].names_its_source()) {
      seeds.sources.clear();
      seeds.strengths.clear();
    }
    lender = &(plans[i] = files[i].place(loaded, seeds, warn));
  }
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (!is_bare(files[i])) continue;
    if (lender == nullptr || (!given.sources.empty() && !given.strengths.empty())) {
      plans[i] = files[i].place(loaded, given, warn);
      continue;
    }
    LoadedCase lent = loaded;
    lent.input.seed_types = given.seed_types(lender->input.seed_types, {});
    plans[i] = files[i].place(lent, given, warn);
    loaded.notes.push_back(fmt::format("{} names no source; going by {}, its seeds are {}", plans[i].name, lender->name,
                                       seed_type_names(lent.input.seed_types)));
  }
  return plans;
}

/// A plan's own prescription. It must be known where none is given.
std::optional<double> prescription_of(const PlanInput& file, LoadedCase& loaded) {
  if (!file.rt_plan()) return file.saved().prescription_gy;
  const std::vector<PlanPrescription>& all = file.rt_plan()->prescriptions;
  const std::optional<Structure>& target = loaded.input.anatomy.target;
  const PlanPrescription* own = prescription_for(*file.rt_plan(), target && loaded.is_dicom() ? &*target : nullptr);
  const bool has_several = std::ranges::any_of(all, [&](const PlanPrescription& one) { return one.gy != all[0].gy; });
  if (has_several && loaded.input.prescription_gy == 0) {
    std::string list;
    for (const PlanPrescription& one : all) {
      list += fmt::format("{}{:g} Gy to {}", list.empty() ? "" : ", ", one.gy, in_quotes(one.description));
    }
    const std::string several = fmt::format("{}: the plan prescribes {}", file.saved().origin, list);
    if (own == nullptr) throw InputError(several + "; choose with --prescription");
    loaded.notes.push_back(fmt::format("{}; taking {:g} Gy", several, own->gy));
  }
  return own != nullptr ? std::optional(own->gy) : std::nullopt;
}

/// One prescription for both plans, or their percentages could not be compared.
void settle_prescription(std::span<const PlanInput> files, Judgement& judgement, const Warn& warn) {
  double gy = judgement.loaded.input.prescription_gy;
  for (const PlanInput& file : files) {
    const std::optional<double> own_gy = prescription_of(file, judgement.loaded);
    if (gy == 0 && own_gy) {
      gy = *own_gy;
      warn_of_prescription(gy, warn);
    }
    if (own_gy && *own_gy != gy && warn) {
      warn(fmt::format("{}: planned for {:g} Gy, but judged against {:g} Gy", file.saved().origin, *own_gy, gy));
    }
  }
  for (const JudgedPlan& plan : judgement.plans) {
    if (gy == 0) gy = assumed_prescription_gy(plan, warn);
  }
  for (JudgedPlan& plan : judgement.plans) plan.input.prescription_gy = gy;
}

/// Says on what two plans are compared, and where one was made for another target.
void explain_comparison(std::span<const PlanInput> files, Judgement& judgement, const Warn& warn) {
  LoadedCase& loaded = judgement.loaded;
  const std::optional<Structure>& target = loaded.input.anatomy.target;
  const SavedPlan& leader = leading_plan(files).saved();
  loaded.notes.push_back(fmt::format("both plans are judged against {:g} Gy{}{}",
                                     judgement.plans.front().input.prescription_gy,
                                     target ? " on the target " + in_quotes(target->name) : "",
                                     leader.settings.empty() ? "" : ", with the settings saved in " + leader.origin));
  const auto shaping_the_target = [](Settings settings) {
    std::erase_if(settings, [](const auto& setting) {
      return setting.first != "target" && (!setting.first.ends_with("margin") || setting.first == "seed-margin");
    });
    std::ranges::sort(settings);
    return settings;
  };
  for (const PlanInput& file : files) {
    const Settings& own = file.saved().settings;
    if (warn && !own.empty() && shaping_the_target(own) != shaping_the_target(leader.settings)) {
      warn(fmt::format("{}: it was planned with another target or margin than {}", file.saved().origin, leader.origin));
    }
  }
}

/// What a new RT Plan or RT Dose may take over from the plan that was read.
void record_plan(const PlanInput& file, const JudgedPlan& plan, const LoadedCase& loaded, RunRecord& record) {
  const std::optional<int> implant_day = loaded.settings.dose.seeds.implant_day;
  for (const auto& [name, value] : file.saved().settings) {
    const std::optional<int> saved_day = name == "implant-date" ? day_of(value) : std::nullopt;
    if (saved_day && !implant_day) record.references.strengths_dated = date_text(*saved_day, "");
  }
  const std::optional<RtPlan>& rt_plan = file.rt_plan();
  if (!rt_plan) return;
  if (file.has_dose_of(plan.input.seed_types)) record.rt_plan_uid = rt_plan->uid;
  if (!loaded.is_dicom()) record.references = rt_plan->references;
  if (implant_day) record.references.strengths_dated = date_text(*implant_day, "");
  for (const PlanSource& source : sources_at_implant(*rt_plan, implant_day)) {
    if (source.strength_day)
      record.references.strengths_dated = date_text(*source.strength_day, "") + source.strength_time;
  }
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
  const PlanInput& leader = leading_plan(files);
  if (source != nullptr) settings.set_missing(case_settings_of(leader.saved()), topic::kCase);
  Judgement result{source != nullptr ? case_to_judge_in(*source, settings, leader, warn)
                                     : case_without_contours(settings, warn)};
  result.plans = placed_plans(files, result.loaded, warn);
  settle_prescription(files, result, warn);
  if (files.size() > 1) explain_comparison(files, result, warn);
  result.model = model_for(leader, result.loaded);
  result.record = record_of("evaluate", result.loaded);
  for (const PlanInput& file : files) {
    file.warn_of_other_case(result.loaded.input, warn);
    if (file.saved().is_from_base_plane) {
      result.loaded.notes.push_back(fmt::format(
          "{}: depths count from the target's base at z = {:.1f} mm, so it needs the margins that it was made with",
          file.saved().origin, base_plane_mm(result.loaded.input, {})));
    }
    result.claimed_penalties.push_back(file.claimed_penalty());
    result.record.inputs.push_back(file.saved().origin);
  }
  record_plan(files.front(), result.plans.front(), result.loaded, result.record);
  return result;
}

void judge_plans(Judgement& judgement, const Warn& warn) {
  const LoadedCase& loaded = judgement.loaded;
  const FigureSettings& figures = loaded.settings.figures;
  for (std::size_t i = 0; i < judgement.plans.size(); ++i) {
    JudgedPlan& plan = judgement.plans[i];
    plan.evaluation = evaluate(plan.input, plan.planned, {loaded.goals, figures.measures});
    check_plan(plan);
    warn_of_dose(plan.evaluation, plan.name, warn);
    if (judgement.model && !plan.input.positions_mm.empty()) {
      plan.score = score_in_model(plan, *judgement.model);
      if (!plan.score && warn) {
        warn(fmt::format("{}: it has no penalty, since seeds lie off the case's positions", plan.name));
      }
    }
    // A solver's slack variables may be larger than they need be, but never smaller.
    const std::optional<double> claimed = judgement.claimed_penalties.at(i);
    if (warn && plan.score && claimed && plan.score->penalty > *claimed * (1 + 1e-4) + 1e-4) {
      warn(fmt::format(
          "{}: its objective is {:g}, but its seeds' penalty is {:g}; is it whole, and for this case and model?",
          plan.name, *claimed, plan.score->penalty));
    }
    if (!figures.trials) continue;
    if (plan.evaluation.structures.empty()) throw InputError("--robustness needs contours, and the input has none");
    plan.robustness = test_robustness(
        plan.input, plan.planned, loaded.goals,
        {*figures.trials, plan.input.placement_errors, loaded.settings.solver.solve_options().rng_seed});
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
