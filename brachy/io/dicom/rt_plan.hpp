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
  std::optional<double> duration_h;  ///< Absent for a permanent implant.
};

struct RtPlan {
  std::string path;
  std::string uid;
  std::vector<PlanSource> sources;
  std::vector<PlacedSeed> seeds;  ///< In patient coordinates; `type` indexes `sources`.
  std::optional<double> prescription_gy;
  DicomReferences references;  ///< Either UID may be empty.
};

/// Reads a seed plan from a file, or the one plan in a folder. Throws InputError, naming the file, also for HDR,
/// PDR and external-beam plans.
RtPlan read_rt_plan(const std::string& path);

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
