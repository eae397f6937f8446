#include "solver/api/plan_outputs.hpp"

#include <fmt/format.h>

#include <utility>

#include "brachy/base/dates.hpp"
#include "brachy/base/threads.hpp"
#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/plan_csv.hpp"
#include "brachy/io/text/output_file.hpp"
#include "solver/api/report/report.hpp"

namespace seedplan {
namespace {

void write_dicom_outputs(const OutputRequest& request, const JudgedPlan& plan, const RunRecord& run, const Warn& warn) {
  if (request.rtplan.empty() && request.rtdose.empty() && request.rtstruct.empty()) return;
  DicomReferences references = run.references;
  if (references.patient_and_study.elements().empty()) {
    references = new_references(plan.input.name);
    references.strengths_dated = run.references.strengths_dated;
  }
  if (references.frame_of_reference_uid.empty()) references.frame_of_reference_uid = new_dicom_uid();
  if (!request.rtstruct.empty()) {
    references.structure_set_uid = new_dicom_uid();
    write_file(request.rtstruct, encode_structure_set(plan.input.anatomy, plan.input.frame, references));
  }
  const std::vector<PlacedSeed> seeds = with_implanted(plan.input, plan.planned);
  const std::string plan_uid = request.rtplan.empty() ? run.rt_plan_uid : new_dicom_uid();
  if (!request.rtplan.empty()) {
    write_file(request.rtplan, encode_rt_plan(plan.input, seeds, references, plan_uid));
    if (warn && references.strengths_dated.empty()) {
      warn(fmt::format("{}: the strengths are dated today; --implant-date gives them their day", request.rtplan));
    }
  }
  if (warn && plan_uid.empty() && !request.rtdose.empty()) {
    warn(fmt::format("{}: no RT Plan has these seeds, so the dose cites none; add --rtplan for a system that needs one",
                     request.rtdose));
  }
  if (!request.rtdose.empty()) {
    const DoseGrid grid = run.dose_grid ? *run.dose_grid : grid_around(plan.input, seeds);
    Case input = plan.input;
    if (!request.rtstruct.empty()) input.anatomy.origin.structure_set_uid = references.structure_set_uid;
    write_file(request.rtdose, encode_rt_dose(input, seeds, grid, references, plan_uid));
  }
}

void warn_of_empty_plan(const Plan& plan, const Warn& warn) {
  if (!warn || !plan.seeds.empty()) return;
  warn(plan.status == Status::optimal
           ? "the plan has no seeds, since any seed would raise the penalty; check the prescription, the strength and "
             "the costs"
           : "the plan has no seeds: none better was found before the run ended; check the limits, the spacings, the "
             "prescription and the strength");
}

}  // namespace

void OutputRequest::declare(Options& options) {
  options.output("report", "REPORT.html", report, "A report with isodoses, DVHs and the loading diagram");
  options.flag("show-patient", show_patient, "Put the patient's name and ID in the report").not_a_setting();
  options.output("rtstruct", "RS.dcm", rtstruct,
                 "The contours as a DICOM RT Structure Set, which the RT Plan then cites");
  options.output("rtplan", "RP.dcm", rtplan, "The seeds as an unapproved DICOM RT Plan");
  options.output("rtdose", "RD.dcm", rtdose, "The dose as a DICOM RT Dose");
  options.output("loading-list", "NEEDLES.csv", loading_list, "Each needle's hole, depth, seeds and spacers");
  options.output("dvh", "DVH.csv", dvh, "The cumulative dose-volume histograms");
}

RunRecord record_of(std::string verb, const LoadedCase& loaded) {
  const std::optional<int> implant_day = loaded.settings.dose.seeds.implant_day;
  RunRecord record{.goals = loaded.goals,
                   .verb = std::move(verb),
                   .inputs = {loaded.origin},
                   .settings = loaded.settings_used(),
                   .references = loaded.references};
  if (implant_day) record.references.strengths_dated = date_text(*implant_day, "");
  return record;
}

void check_outputs(const OutputRequest& request, const Case& input, const RunRecord& run) {
  for (const Goal& goal : run.goals) find_structure(input.anatomy, goal.measure.structure);
  if (!request.rtplan.empty()) check_fits_rt_plan(input);
  if (!request.rtstruct.empty() && find_structure(input.anatomy, "target") == nullptr) {
    throw InputError("--rtstruct needs the target's contours, and the input has none");
  }
  if (!request.dvh.empty() && find_structure(input.anatomy, "target") == nullptr) {
    throw InputError("--dvh needs the target's contours, and the input has none");
  }
}

void write_outputs(const OutputRequest& request, std::span<const JudgedPlan> plans, const RunRecord& run,
                   const Warn& warn) {
  const JudgedPlan& first = plans.front();
  write_dicom_outputs(request, first, run, warn);
  if (!request.loading_list.empty()) write_file(request.loading_list, loading_list_csv(first.input, first.planned));
  if (!request.dvh.empty()) write_file(request.dvh, dvh_csv(first.evaluation));
  if (!request.report.empty()) write_file(request.report, report_html(plans, run, request.show_patient));
}

std::string write_plan_outputs(const OutputRequest& request, const Case& input, const Plan& plan, const RunRecord& run,
                               const Warn& warn) {
  JudgedPlan judged{.name = "Plan", .input = input, .planned = planned_seeds(input, plan.seeds), .solved = plan};
  with_threads(thread_count(static_cast<int>(plan.stats.threads.size())), [&] {
    judged.evaluation = evaluate(input, judged.planned, {.goals = run.goals, .brief = request.report.empty()});
    check_plan(judged);
    write_outputs(request, {&judged, 1}, run, warn);
  });
  if (input.implanted.empty()) warn_of_empty_plan(plan, warn);
  warn_of_dose(judged.evaluation, "the plan", warn);
  return summary_text(judged);
}

}  // namespace seedplan
