#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "brachy/case/case_check.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "brachy/physics/source.hpp"
#include "solver/planning/clinical.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"
#include "tools/plan_input.hpp"
#include "tools/plan_outputs.hpp"
#include "tools/solver_flags.hpp"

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

/// Whether a lone argument holds contours, and so needs a plan beside it.
bool holds_contours(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return !find_dicom_files(path, "RTSTRUCT").empty();
  if (is_stream(path)) return false;
  if (looks_like_dicom(path)) return load_dicom(path).has("StructureSetROISequence");
  return is_json_file(path) && JsonField::read_file(path).find("point_groups");
}

/// The usual prescription where the seeds are a permanent I-125 implant, as `solve` assumes too.
double assumed_prescription_gy(const JudgedPlan& plan) {
  constexpr double kUsualGy = 145;
  for (const SeedType& type : plan.input.seed_types) {
    const auto* seed = std::get_if<SourceSeed>(&type.dose);
    if (seed == nullptr || seed->source->nuclide != "I-125" || seed->duration_h) {
      throw InputError(fmt::format("{}: the plan gives no prescription; give it with --prescription", plan.name));
    }
  }
  print_warning(fmt::format("{}: the plan gives no prescription; assuming --prescription {:g}", plan.name, kUsualGy));
  return kUsualGy;
}

class Evaluate : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_, "A case file, an RT Structure Set or a folder; or a plan on its own");
    options.positional("PLAN", plan_path_, "A plan file, an RT Plan, seeds in CSV or a general solver's solution")
        .required(false);
    options.positional("OTHER", other_path_, "A second plan, to compare side by side").required(false);
    options.group("Figures");
    options
        .custom(
            "metric", "METRIC", [this](const std::string& text) { measures_.push_back(parse_measure(text)); },
            R"(One more figure, such as "target V90" or "Bladder D2cc Gy"; repeat for more)")
        .repeatable();
    options.flag("json", as_json_, "Print the figures as JSON").not_a_setting();
    options.group("Robustness");
    options.integer("robustness", "TRIALS", trials_, {2, 100'000},
                    "Displace the needles and seeds at random this often");
    options.number("needle-sd", "MM", errors_.needle_sd_mm, {0, 50}, "Each needle's error along each axis");
    options.number("seed-sd", "MM", errors_.seed_sd_mm, {0, 50}, "Each seed's own error along each axis");
    options.integer("rng-seed", "N", rng_seed_, Range::at_least(0), "The seed of the random displacements");
    options.group("Output");
    outputs_.declare(options);
    options.text("dose-grid", "RD.dcm", dose_grid_path_, "Give --rtdose the grid of this RT Dose, to compare voxels");
    model_flags_.declare(options);
    case_flags_.declare(options);
  }

  void run(Options& options) override {
    check_flags(options);
    const bool is_lone = plan_path_.empty();
    const bool has_contours = !is_lone || holds_contours(input_path_);
    std::error_code ignored;
    if (is_lone && has_contours && !std::filesystem::is_directory(input_path_, ignored)) {
      throw InputError(
          fmt::format("{0} holds no seeds; name a plan too, as in: seedplan evaluate {0} plan.json", input_path_));
    }
    std::vector<PlanInput> files{PlanInput(is_lone ? input_path_ : plan_path_, print_warning)};
    if (!other_path_.empty()) files.emplace_back(other_path_, print_warning);
    if (has_contours) options.set_missing(case_settings_of(files.front().saved()));

    LoadedCase loaded = has_contours ? load_case(files.front()) : case_without_contours(options);
    std::vector<JudgedPlan> plans;
    for (const PlanInput& file : files) plans.push_back(file.place(loaded, seed_flags_for(file), print_warning));
    settle_prescription(files, plans);
    const RunRecord record = record_run(loaded, options, files.front());
    check_outputs(outputs_, plans.front().input, record);
    for (JudgedPlan& plan : plans) judge(plan, loaded, model_for(files.front(), loaded, options));

    write_outputs(outputs_, plans, record);
    for (const std::string& note : loaded.notes) print_note(note);
    print_result(as_json_ ? json_of(plans).dump() : text_of(plans));
  }

 private:
  void check_flags(const Options& options) const {
    for (const char* name : {"needle-sd", "seed-sd"}) {
      if (options.given(name) && !trials_) throw InputError(fmt::format("--{} goes with --robustness TRIALS", name));
    }
    if (dose_grid_path_.empty()) return;
    if (outputs_.rtdose.empty()) throw InputError("--dose-grid goes with --rtdose");
    if (same_file(dose_grid_path_, outputs_.rtdose)) {
      throw InputError(fmt::format("{}: --rtdose would overwrite --dose-grid", dose_grid_path_));
    }
  }

  LoadedCase load_case(const PlanInput& first) const {
    std::vector<std::string> structures;
    for (const Measure& measure : measures_) structures.push_back(measure.structure);
    LoadedCase loaded = case_flags_.load_for_evaluation(input_path_, structures, print_warning);
    for (const Measure& measure : measures_) {
      if (find_structure(loaded.input.anatomy, measure.structure) == nullptr) {
        print_warning(fmt::format("{} cannot be measured: there are no such contours", measure.text()));
      }
    }
    const std::optional<Model>& model = first.saved().model;
    if (loaded.goals.empty() && model && model->kind == ModelKind::clinical)
      loaded.goals = usual_goals(loaded.input.anatomy);
    return loaded;
  }

  LoadedCase case_without_contours(const Options& options) const {
    for (const char* name : {"goal", "metric", "robustness", "dvh", "target", "urethra", "rectum", "model"}) {
      if (options.given(name)) throw InputError(fmt::format("--{} needs contours: seedplan evaluate INPUT PLAN", name));
    }
    LoadedCase loaded;
    loaded.input.prescription_gy = case_flags_.prescription_gy().value_or(0);
    if (case_flags_.prescription_gy()) warn_of_prescription(loaded.input.prescription_gy, print_warning);
    return loaded;
  }

  /// In a comparison, a source given for one plan must not replace the other's own.
  SeedFlags seed_flags_for(const PlanInput& file) const {
    SeedFlags flags = case_flags_.seeds();
    if (!other_path_.empty() && file.names_its_source()) {
      flags.sources.clear();
      flags.strengths.clear();
    }
    return flags;
  }

  /// One prescription for both plans, or their percentages could not be compared.
  void settle_prescription(const std::vector<PlanInput>& files, std::vector<JudgedPlan>& plans) const {
    double gy = plans.front().input.prescription_gy;
    for (const PlanInput& file : files) {
      const std::optional<double> own_gy = file.saved().prescription_gy;
      if (gy == 0 && own_gy) {
        gy = *own_gy;
        warn_of_prescription(gy, print_warning);
      }
      if (own_gy && *own_gy != gy) {
        print_warning(
            fmt::format("{}: planned for {:g} Gy, but judged against {:g} Gy", file.saved().origin, *own_gy, gy));
      }
    }
    if (gy == 0) gy = assumed_prescription_gy(plans.front());
    for (JudgedPlan& plan : plans) plan.input.prescription_gy = gy;
  }

  RunRecord record_run(const LoadedCase& loaded, const Options& options, const PlanInput& first) const {
    RunRecord record = record_of("evaluate", loaded, options);
    if (const std::optional<RtPlan>& rt_plan = first.rt_plan()) {
      record.rt_plan_uid = rt_plan->uid;
      if (!loaded.is_dicom()) record.references = rt_plan->references;
    }
    if (!dose_grid_path_.empty())
      record.dose_grid = read_dose_grid(dose_grid_path_, record.references.frame_of_reference_uid);
    return record;
  }

  std::optional<Model> model_for(const PlanInput& file, const LoadedCase& loaded, const Options& options) const {
    const bool is_asked_for = options.given("model") || options.given("norm");
    const std::optional<Model> model =
        is_asked_for ? model_flags_.model(ModelKind::most_bounds_met) : file.saved().model;
    if (!model || model->kind != ModelKind::clinical) return model;
    // The clinical model's points were refined while solving, so only a case saved then has them.
    if (is_asked_for && loaded.is_dicom())
      throw InputError("--model clinical needs the case that solve --save-case wrote");
    return is_asked_for ? model : std::nullopt;
  }

  void judge(JudgedPlan& plan, const LoadedCase& loaded, std::optional<Model> model) const {
    plan.evaluation = evaluate(plan.input, plan.planned, {loaded.goals, measures_});
    if (model && !plan.input.positions_mm.empty()) {
      plan.score = score_in_model(plan, *model);
      if (!plan.score)
        print_warning(fmt::format("{}: it has no penalty, since seeds lie off the case's positions", plan.name));
    }
    if (!trials_) return;
    if (plan.evaluation.structures.empty()) throw InputError("--robustness needs contours, and the input has none");
    plan.robustness = test_robustness(plan.input, plan.planned, loaded.goals,
                                      {*trials_, errors_, static_cast<std::uint64_t>(rng_seed_)});
  }

  static Json json_of(const std::vector<JudgedPlan>& plans) {
    if (plans.size() == 1) return figures_json(plans.front());
    return Json::object({{"plans", Json::array({figures_json(plans[0]), figures_json(plans[1])})}});
  }

  static std::string text_of(const std::vector<JudgedPlan>& plans) {
    std::vector<TextTable> tables = figure_tables(plans);
    if (!plans.front().evaluation.goals.empty()) tables.insert(tables.begin(), goal_table(plans));
    return plain_text(tables);
  }

  std::string input_path_;
  std::string plan_path_;
  std::string other_path_;
  std::string dose_grid_path_;
  std::vector<Measure> measures_;
  bool as_json_ = false;
  std::optional<int> trials_;
  PlacementErrors errors_;
  int rng_seed_ = 1;
  OutputRequest outputs_;
  ModelFlags model_flags_;
  CaseFlags case_flags_;
};

const VerbRegistration kEvaluateVerb = register_verb<Evaluate>(
    "evaluate", "Give the dose-volume figures of a plan, ours or another system's, or compare two",
    {"seedplan evaluate case.json plan.json", "seedplan evaluate RS.dcm RP.dcm --prescription 145 --report report.html",
     R"(seedplan evaluate RS.dcm RP.dcm plan.json --metric "target V90" --metric "Bladder D2cc Gy")",
     "seedplan evaluate RS.dcm plan.json --robustness 200 --needle-sd 2"});

}  // namespace
}  // namespace seedplan
