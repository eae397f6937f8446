#include <fmt/format.h>

#include <filesystem>
#include <optional>

#include "brachy/io/text/output_file.hpp"
#include "solver/api/judging.hpp"
#include "solver/api/plan_outputs.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/plan_run.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

class Evaluate : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_,
                       "A case file, an RT Structure Set, a mask or a folder; or a plan on its own");
    options.positional("PLAN", plan_path_, "A plan file, an RT Plan, seeds in CSV or a general solver's solution")
        .required(false);
    options.positional("OTHER", other_path_, "A second plan, to compare side by side").required(false);
    settings_.declare(options, topic::kFigures);
    options.group("Output");
    options.flag("json", as_json_, "Print the figures as JSON").not_a_setting();
    outputs_.declare(options);
    options.text("dose-grid", "RD.dcm", dose_grid_path_, "Give --rtdose the grid of this RT Dose, to compare voxels");
    settings_.declare(options, topic::kModel | topic::kCase);
  }

  void run(Options& options) override {
    check_dose_grid();
    const bool is_lone = plan_path_.empty();
    const bool has_contours = !is_lone || holds_contours(input_path_);
    std::error_code ignored;
    if (is_lone && has_contours && !std::filesystem::is_directory(input_path_, ignored)) {
      throw InputError(
          fmt::format("{0} holds no seeds; name a plan too, as in: seedplan evaluate {0} plan.json", input_path_));
    }
    std::vector<PlanInput> files{PlanInput(is_lone ? input_path_ : plan_path_, print_warning)};
    if (!other_path_.empty()) files.emplace_back(other_path_, print_warning);
    if (!has_contours && !outputs_.dvh.empty()) throw InputError("--dvh needs contours: seedplan evaluate INPUT PLAN");
    std::optional<CaseSource> source;
    if (has_contours) source = read_case_source(input_path_, print_warning);

    Judgement judgement = place_plans(source ? &*source : nullptr, files, settings_, print_warning);
    RunRecord record = with_arguments(judgement.record, options);
    if (!dose_grid_path_.empty()) {
      record.dose_grid = read_dose_grid(dose_grid_path_, record.references.frame_of_reference_uid);
    }
    check_outputs(outputs_, judgement.plans.front().input, record);
    judge_plans(judgement, print_warning);

    write_outputs(outputs_, judgement.plans, record, print_warning);
    for (const std::string& note : judgement.loaded.notes) print_note(note);
    print_result(as_json_ ? judgement_json(judgement).dump() : judgement_text(judgement));
  }

 private:
  void check_dose_grid() const {
    if (dose_grid_path_.empty()) return;
    if (outputs_.rtdose.empty()) throw InputError("--dose-grid goes with --rtdose");
    if (same_file(dose_grid_path_, outputs_.rtdose)) {
      throw InputError(fmt::format("{}: --rtdose would overwrite --dose-grid", dose_grid_path_));
    }
  }

  std::string input_path_;
  std::string plan_path_;
  std::string other_path_;
  std::string dose_grid_path_;
  bool as_json_ = false;
  OutputRequest outputs_;
  RunSettings settings_;
};

const VerbRegistration kEvaluateVerb = register_verb<Evaluate>(
    "evaluate", "Give the dose-volume figures of a plan, ours or another system's, or compare two",
    {"seedplan evaluate case.json plan.json", "seedplan evaluate RS.dcm RP.dcm --prescription 145 --report report.html",
     R"(seedplan evaluate RS.dcm RP.dcm plan.json --metric "target V90" --metric "Bladder D2cc Gy")",
     "seedplan evaluate RS.dcm plan.json --robustness 200 --needle-sd 2"});

}  // namespace
}  // namespace seedplan
