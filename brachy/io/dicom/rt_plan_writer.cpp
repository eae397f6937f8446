#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "brachy/base/words.hpp"
#include "brachy/case/needle_template.hpp"
#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/physics/source.hpp"
#include "brachy/physics/tg43.hpp"

namespace seedplan {
namespace {

std::string now_as(const char* format) {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  localtime_r(&now, &local);
  std::array<char, 16> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, &local)};
}

/// Users' text as one value of at most 64 bytes, the size of a DICOM long string.
std::string long_string(std::string_view text) {
  constexpr std::size_t kMostBytes = 64;
  std::string value = printable(text.substr(0, kMostBytes));
  std::replace(value.begin(), value.end(), '\\', '/');
  return value;
}

const SourceSeed& source_seed(const Case& input, int type) {
  return std::get<SourceSeed>(input.seed_types.at(type).dose);
}

DicomDataset source_item(const SourceSeed& seed, int number, const std::string& dated) {
  constexpr std::size_t kDateCharacters = 8;
  const Source& source = *seed.source;
  const bool is_builtin = source.confirmation != Confirmation::user;
  // As VariSeed words it: "I-125 (6711)".
  const std::string model = is_builtin ? source.name.substr(source.name.find('-') + 1) : source.name;
  DicomDataset item;
  item.set_number("SourceNumber", number)
      .set_text("SourceType", seed.formalism == Formalism::tg43_2d ? "LINE" : "POINT")
      .set_text("SourceIsotopeName", long_string(fmt::format("{} ({})", source.nuclide, model)))
      .set_number("SourceIsotopeHalfLife", source.half_life_days)
      .set_text("SourceStrengthUnits", "AIR_KERMA_RATE")
      .set_number("ReferenceAirKermaRate", seed.strength_u)
      .set_text("SourceStrengthReferenceDate", dated.substr(0, kDateCharacters))
      .set_text("SourceStrengthReferenceTime",
                dated.size() > kDateCharacters ? dated.substr(kDateCharacters) : "120000");
  // dciodvfy rounds a rate below 1 down to the zero that marks a beta source, and then requires this as well.
  if (seed.strength_u < 1) item.set_number("SourceStrength", seed.strength_u);
  if (is_builtin) item.set_text("SourceDescription", source.name);
  if (source.active_length_cm > 0) item.set_number("ActiveSourceLength", source.active_length_cm * 10);
  return item;
}

DicomDataset setup_item(const Case& input, const PlacedSeed& seed, int number, const std::string& hole) {
  const SourceSeed& kind = source_seed(input, seed.type);
  // The standard gives a permanent implant the mean life as its time, and ignores decay in the total air kerma.
  const double hours = kind.duration_h.value_or(tg43::effective_hours(*kind.source, std::nullopt));
  const Vec3 place = input.frame.to_patient(seed.xyz_mm);
  DicomDataset channel;
  channel.set_number("ChannelNumber", 1)
      .set_text("ChannelLength", "")
      .set_number("ChannelTotalTime", hours * 3600)
      .set_text("SourceMovementType", "FIXED")
      .set_text("TransferTubeNumber", "")
      .set_number("ReferencedSourceNumber", seed.type + 1)
      .set_number("NumberOfControlPoints", 2)
      .set_number("FinalCumulativeTimeWeight", 100);
  for (const int index : {0, 1}) {
    DicomDataset point;
    point.set_number("ControlPointIndex", index)
        .set_number("ControlPointRelativePosition", 0)
        .set_numbers("ControlPoint3DPosition", std::array{place.x, place.y, place.z})
        .set_number("CumulativeTimeWeight", 100 * index);
    if (kind.formalism == Formalism::tg43_2d) {
      const Vec3 axis = input.frame.z_axis;
      point.set_numbers("ControlPointOrientation", std::array{axis.x, axis.y, axis.z});
    }
    channel.add_item("BrachyControlPointSequence", std::move(point));
  }
  DicomDataset setup;
  setup.set_text("ApplicationSetupType", "PERINEAL")
      .set_number("ApplicationSetupNumber", number)
      .set_text("ApplicationSetupName", long_string(hole))
      .set_number("TotalReferenceAirKerma", kind.strength_u * hours)
      .add_item("ChannelSequence", std::move(channel));
  return setup;
}

DicomDataset prescription_item(double prescription_gy) {
  DicomDataset item;
  item.set_number("DoseReferenceNumber", 1)
      .set_text("DoseReferenceStructureType", "SITE")
      .set_text("DoseReferenceDescription", "Prescription")
      .set_text("DoseReferenceType", "TARGET")
      .set_number("TargetPrescriptionDose", prescription_gy);
  return item;
}

DicomDataset fraction_group_item(int setups) {
  DicomDataset group;
  group.set_number("FractionGroupNumber", 1)
      .set_number("NumberOfFractionsPlanned", 1)
      .set_number("NumberOfBeams", 0)
      .set_number("NumberOfBrachyApplicationSetups", setups);
  for (int number = 1; number <= setups; ++number) {
    group.add_item("ReferencedBrachyApplicationSetupSequence",
                   DicomDataset().set_number("ReferencedBrachyApplicationSetupNumber", number));
  }
  return group;
}

}  // namespace

DicomReferences new_references(const std::string& patient_id) {
  DicomReferences references{.frame_of_reference_uid = new_dicom_uid()};
  for (const char* keyword : {"PatientName", "PatientBirthDate", "PatientSex", "StudyDate", "StudyTime", "StudyID",
                              "AccessionNumber", "ReferringPhysicianName"}) {
    references.patient_and_study.set_text(keyword, "");
  }
  references.patient_and_study.set_text("PatientID", long_string(patient_id))
      .set_text("StudyInstanceUID", new_dicom_uid());
  return references;
}

DicomDataset new_rt_object(const DicomReferences& references, std::string_view class_uid, const std::string& uid) {
  DicomDataset data = references.patient_and_study;
  data.set_text("SOPClassUID", std::string(class_uid))
      .set_text("SOPInstanceUID", uid)
      .set_text("InstanceCreationDate", now_as("%Y%m%d"))
      .set_text("InstanceCreationTime", now_as("%H%M%S"))
      .set_text("Modality", class_uid == kRtPlanClassUid ? "RTPLAN" : "RTDOSE")
      .set_text("SeriesInstanceUID", new_dicom_uid())
      .set_text("SeriesDescription", "Unapproved. Research software, not for clinical use")
      .set_text("SeriesNumber", "")
      .set_number("InstanceNumber", 1)
      .set_text("OperatorsName", "")
      .set_text("Manufacturer", "seedplan")
      .set_text("ManufacturerModelName", "seedplan")
      .set_text("SoftwareVersions", SEEDPLAN_VERSION)
      .set_text("FrameOfReferenceUID", references.frame_of_reference_uid)
      .set_text("PositionReferenceIndicator", references.patient_and_study.text("PositionReferenceIndicator"));
  return data;
}

DicomDataset reference_to(std::string_view class_uid, const std::string& uid) {
  DicomDataset item;
  item.set_text("ReferencedSOPClassUID", std::string(class_uid)).set_text("ReferencedSOPInstanceUID", uid);
  return item;
}

void check_fits_rt_plan(const Case& input) {
  for (const SeedType& type : input.seed_types) {
    if (!std::holds_alternative<SourceSeed>(type.dose)) {
      throw InputError(fmt::format(
          "an RT Plan needs an isotope and a strength, but seed type {} is a dose table; give --source and --strength",
          in_quotes(type.name)));
    }
    const bool is_temporary = std::get<SourceSeed>(type.dose).duration_h.has_value();
    if (is_temporary != source_seed(input, 0).duration_h.has_value()) {
      throw InputError("an RT Plan cannot hold both permanent and temporary seeds");
    }
  }
}

std::string encode_rt_plan(const Case& input, std::span<const PlacedSeed> seeds, const DicomReferences& references,
                           const std::string& uid) {
  check_fits_rt_plan(input);
  const bool has_structures = !references.structure_set_uid.empty();
  DicomDataset data = new_rt_object(references, kRtPlanClassUid, uid);
  data.set_text("RTPlanLabel", "seedplan")
      .set_text("RTPlanDate", now_as("%Y%m%d"))
      .set_text("RTPlanTime", now_as("%H%M%S"))
      .set_text("PlanIntent", "RESEARCH")
      .set_text("ApprovalStatus", "UNAPPROVED")
      .set_text("RTPlanGeometry", has_structures ? "PATIENT" : "TREATMENT_DEVICE")
      .add_item("DoseReferenceSequence", prescription_item(input.prescription_gy))
      .add_item("FractionGroupSequence", fraction_group_item(static_cast<int>(seeds.size())));
  if (has_structures) {
    data.add_item("ReferencedStructureSetSequence",
                  reference_to(kRtStructureSetClassUid, references.structure_set_uid));
  }
  if (seeds.empty()) return encode_dicom(data);

  const bool is_permanent = !source_seed(input, 0).duration_h;
  data.set_text("BrachyTreatmentTechnique", is_permanent ? "PERMANENT" : "INTERSTITIAL")
      .set_text("BrachyTreatmentType", is_permanent ? "MANUAL" : "LDR")
      .add_item("TreatmentMachineSequence", DicomDataset().set_text("TreatmentMachineName", ""));
  const std::string dated = references.strengths_dated.empty() ? now_as("%Y%m%d%H%M%S") : references.strengths_dated;
  for (int type = 0; type < std::ssize(input.seed_types); ++type) {
    data.add_item("SourceSequence", source_item(source_seed(input, type), type + 1, dated));
  }
  const NeedleTemplate holes = template_of(input);
  int number = 0;
  for (const PlacedSeed& seed : seeds) {
    data.add_item("ApplicationSetupSequence",
                  setup_item(input, seed, ++number, holes.hole_name({seed.xyz_mm.x, seed.xyz_mm.y})));
  }
  return encode_dicom(data);
}

}  // namespace seedplan
