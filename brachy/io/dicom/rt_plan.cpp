#include "brachy/io/dicom/rt_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/dates.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

/// Higher for a prescription that is more surely meant for the target.
int fit_to_target(const PlanPrescription& prescription, const Structure* target) {
  constexpr int kExact = static_cast<int>(NameFit::exact);
  if (target != nullptr && prescription.roi_number == target->number) return kExact + 2;
  if (target != nullptr && same_name(prescription.description, target->name)) return kExact + 1;
  const NameFit fit = name_fit(prescription.description, Organ::target);
  return fit > NameFit::doubtful ? static_cast<int>(fit) : 0;
}

void decay_to(int day, PlanSource& source, const std::string& path) {
  if (!source.strength_day || *source.strength_day == day) return;
  const double half_life_days = source.model ? source.model->half_life_days : source.half_life_days;
  if (!(half_life_days > 0)) {
    throw InputError(fmt::format("{}: the source {} has no half-life, so its strength on {} is not known", path,
                                 in_quotes(source.description), date_text(day)));
  }
  source.strength_u *= std::exp2((*source.strength_day - day) / half_life_days);
  source.strength_day = day;
}

}  // namespace

const PlanPrescription* prescription_for(const RtPlan& plan, const Structure* target) {
  const auto fit = [&](const PlanPrescription& prescription) { return fit_to_target(prescription, target); };
  const auto best = std::ranges::max_element(plan.prescriptions, {}, fit);
  if (best == plan.prescriptions.end()) return nullptr;
  const auto is_rival = [&](const PlanPrescription& other) { return fit(other) == fit(*best) && other.gy != best->gy; };
  return std::ranges::any_of(plan.prescriptions, is_rival) ? nullptr : &*best;
}

std::vector<PlanSource> sources_at_implant(const RtPlan& plan, std::optional<int> implant_day, const Warn& warn) {
  const auto tell = [&](const std::string& doubt) {
    if (warn) warn(fmt::format("{}: {}", plan.path, doubt));
  };
  std::vector<PlanSource> sources = plan.sources;
  std::vector<int> days;
  for (const PlanSource& source : sources) {
    if (source.strength_day) days.push_back(*source.strength_day);
  }
  if (implant_day && days.size() < sources.size()) tell("a strength has no date, so --implant-date does not change it");
  if (days.empty()) return sources;
  const auto [first, last] = std::ranges::minmax(days);
  if (!implant_day && first != last) {
    tell(fmt::format("its strengths are dated from {} to {}, and are decayed to the last; give --implant-date",
                     date_text(first), date_text(last)));
  }
  if (!implant_day && plan.plan_day > last) {
    const int early = *plan.plan_day - last;
    tell(
        fmt::format("its strength is dated {}, {} day{} before the plan, and is taken as that at the implant; "
                    "--implant-date {} decays it to the plan's date",
                    date_text(last), early, early > 1 ? "s" : "", date_text(*plan.plan_day)));
  }
  for (PlanSource& source : sources) decay_to(implant_day.value_or(last), source, plan.path);
  return sources;
}

void check_same_frame(const RtPlan& plan, const DicomReferences& structure_set, const Warn& warn) {
  const DicomReferences& own = plan.references;
  const std::string patient = own.patient_and_study.text("PatientID");
  const std::string other_patient = structure_set.patient_and_study.text("PatientID");
  if (warn && !patient.empty() && !other_patient.empty() && patient != other_patient) {
    warn(fmt::format("{}: the plan has another patient ID than the structure set", plan.path));
  }
  if (!own.frame_of_reference_uid.empty() && !structure_set.frame_of_reference_uid.empty()) {
    if (own.frame_of_reference_uid == structure_set.frame_of_reference_uid) return;
    throw InputError(fmt::format("{}: the plan is in another frame of reference ({}) than the structure set ({})",
                                 plan.path, printable(own.frame_of_reference_uid),
                                 printable(structure_set.frame_of_reference_uid)));
  }
  if (!own.structure_set_uid.empty() && own.structure_set_uid == structure_set.structure_set_uid) return;
  if (own.patient_and_study.text("StudyInstanceUID") != structure_set.patient_and_study.text("StudyInstanceUID")) {
    throw InputError(fmt::format(
        "{}: the plan belongs to another study and structure set, so it is in another frame of reference", plan.path));
  }
  if (warn) {
    warn(fmt::format("{}: the plan names neither this frame of reference nor this structure set, only the same study",
                     plan.path));
  }
}

}  // namespace seedplan
