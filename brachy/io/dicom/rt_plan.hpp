#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/io/dicom/dicom.hpp"

namespace seedplan {

/// A source that an RT Plan's seeds use.
struct PlanSource {
  std::string description;              ///< As the plan words it.
  std::string nuclide;                  ///< Such as "I-125"; empty where the plan names none that is known.
  std::shared_ptr<const Source> model;  ///< Null where the plan names no built-in source.
  double strength_u = 0;
  std::optional<double> duration_h;          ///< Absent for a permanent implant.
  Formalism formalism = Formalism::tg43_1d;  ///< Only our own plans tell it.
  double half_life_days = 0;                 ///< 0 where the plan gives none.
  std::optional<int> strength_day;           ///< When the strength held, as day_of() counts.
  std::string strength_time;                 ///< As the plan words it.
  friend bool operator==(const PlanSource&, const PlanSource&) = default;
};

/// A dose that an RT Plan prescribes to one of its targets.
struct PlanPrescription {
  double gy = 0;
  std::string description;
  std::optional<int> roi_number;
};

struct RtPlan {
  std::string path;
  std::string uid;
  std::vector<PlanSource> sources;
  std::vector<PlacedSeed> seeds;  ///< In patient coordinates; `type` indexes `sources`.
  std::vector<PlanPrescription> prescriptions;
  std::optional<int> plan_day;  ///< Absent in our own plans, whose strengths are always those at the implant.
  bool is_one_fraction = true;
  DicomReferences references;  ///< Either UID may be empty.
  std::vector<std::string> warnings;
};

/// Reads a seed plan from a file, or the one plan in a folder. Throws InputError, naming the file, also for HDR,
/// PDR and external-beam plans.
RtPlan read_rt_plan(const std::string& path);

/// The prescription for this target, which may be null: the one for its ROI or its name, or else for the gland.
/// Null where the plan has none, or several doses and nothing to choose by.
const PlanPrescription* prescription_for(const RtPlan& plan, const Structure* target);

/// The plan's sources, decayed to the day of the implant. Without one, that is the latest day on which a strength is
/// dated, and a warning tells where that is in doubt.
std::vector<PlanSource> sources_at_implant(const RtPlan& plan, std::optional<int> implant_day, const Warn& warn = {});

/// Throws InputError where the plan's coordinates are not those of the structure set.
void check_same_frame(const RtPlan& plan, const DicomReferences& structure_set, const Warn& warn = {});

/// An empty patient, in a new study and frame of reference, for a case that did not come from DICOM.
DicomReferences new_references(const std::string& patient_id);

/// What the RT Plan and the RT Dose of one run share: the patient and study, and a new series from this program.
DicomDataset new_rt_object(const DicomReferences& references, std::string_view class_uid, const std::string& uid);

/// An item that refers to another DICOM object.
DicomDataset reference_to(std::string_view class_uid, const std::string& uid);

/// Throws InputError where a seed type is a dose table, which has no isotope or strength to write.
void check_fits_rt_plan(const Case& input);

/// The bytes of an unapproved RT Plan with one application setup for each seed.
std::string encode_rt_plan(const Case& input, std::span<const PlacedSeed> seeds, const DicomReferences& references,
                           const std::string& uid);

}  // namespace seedplan
