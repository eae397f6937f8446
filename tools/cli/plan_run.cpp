#include "tools/cli/plan_run.hpp"

#include "brachy/io/case_file.hpp"
#include "brachy/io/plan_file.hpp"
#include "brachy/io/text/output_file.hpp"
#include "solver/api/settings/presets.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/solve_monitor.hpp"

namespace seedplan {
namespace {

// It keeps its own copy of what a plan file needs, because the solver may change the case meanwhile.
std::function<void(const Plan&)> plan_saver(const std::string& path, const Case& input, Model model,
                                            const Settings& settings) {
  if (is_stream(path)) return {};
  const Case header{.prescription_gy = input.prescription_gy,
                    .seed_types = input.seed_types,
                    .positions_mm = input.positions_mm,
                    .implanted = input.implanted,
                    .anatomy = {.origin = input.anatomy.origin},
                    .frame = input.frame};
  return [=](Plan best) {
    best.model = model;
    write_plan_file(path, header, best, settings);
  };
}

}  // namespace

RunRecord with_arguments(RunRecord record, const Options& options) {
  record.inputs.clear();
  for (const Option& option : options.all()) {
    if (option.form == Option::Form::positional && !option.values.empty())
      record.inputs.push_back(option.values.back());
  }
  for (const auto& setting : options.settings()) record.settings.push_back(setting);
  return record;
}

bool PlanRun::prints_the_plan() const { return same_file(plan_path_, "/dev/stdout"); }

void PlanRun::declare(Options& options) {
  options.group("Output");
  options.output("output", "PLAN.json", plan_path_, "The plan, saved as it improves").short_name('o').required();
  outputs_.declare(options);
  options.output("save-case", "CASE.json", case_path_, "The case that the plan's penalty and bound are about");
  options.output("save-preset", "PRESET.json", preset_path_,
                 "The settings of this run that suit other patients too, for --preset");
  options.output("trace", "TRACE.jsonl", trace_path_, "Each better plan and bound over time, as JSON Lines");
  options.flag("quiet", quiet_, "Show no progress").short_name('q').not_a_setting();
}

Plan PlanRun::run(LoadedCase& loaded, const Options& options, const Solver& solver, const Extender& extend) const {
  const Model model = loaded.model();
  RunRecord record = with_arguments(record_of(verb_, loaded), options);
  check_outputs(outputs_, loaded.input, record);
  for (const std::string& note : loaded.notes) print_note(note);
  if (!preset_path_.empty())
    write_preset_file(preset_path_, for_other_patients(loaded.settings.typed(topic::kModel | topic::kCase)));

  SolveMonitor monitor({quiet_, trace_path_, plan_saver(plan_path_, loaded.input, model, record.settings), model.kind});
  Plan plan = solver(monitor.control());
  monitor.finish(plan);

  record = with_arguments(record_of(verb_, loaded), options);
  for (const Progress& point : monitor.history()) record.history.push_back({point.seconds, point.penalty, point.bound});
  Json plan_file = plan_json(loaded.input, plan, record.settings);
  if (!plan.advice.empty()) plan_file.set("advice", Json::array_of(plan.advice));
  if (extend) extend(plan, plan_file);
  write_file(plan_path_, plan_file.dump());
  monitor.write_trace();
  if (!case_path_.empty()) write_case_file(case_path_, loaded.input);
  const std::string summary = write_plan_outputs(outputs_, loaded.input, plan, record, print_warning);
  if (!prints_the_plan()) print_result(summary);
  return plan;
}

}  // namespace seedplan
