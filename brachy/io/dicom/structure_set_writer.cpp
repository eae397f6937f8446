#include <set>

#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/dicom/structure_set.hpp"

namespace seedplan {
namespace {

DicomDataset contours_item(const Structure& structure, const char* colour, const Frame& frame = {}) {
  DicomDataset item;
  item.set_number("ReferencedROINumber", structure.number).set_text("ROIDisplayColor", colour);
  for (const Slice& slice : structure.slices) {
    for (const Polygon& polygon : slice.polygons) {
      std::vector<double> coordinates;
      for (const Vec2 vertex : polygon) {
        const Vec3 drawn{vertex.x, vertex.y, slice.z_mm};
        const auto [x, y, z] = frame == Frame{} ? drawn : frame.to_patient(drawn);
        coordinates.insert(coordinates.end(), {x, y, z});
      }
      item.add_item("ContourSequence", DicomDataset()
                                           .set_text("ContourGeometricType", "CLOSED_PLANAR")
                                           .set_number("NumberOfContourPoints", static_cast<double>(polygon.size()))
                                           .set_numbers("ContourData", coordinates));
    }
  }
  return item;
}

void add_roi(DicomDataset& data, const Structure& structure, const char* type, const char* colour, const Frame& frame) {
  data.add_item("StructureSetROISequence",
                DicomDataset()
                    .set_number("ROINumber", structure.number)
                    .set_text("ReferencedFrameOfReferenceUID", data.text("FrameOfReferenceUID"))
                    .set_text("ROIName", structure.name)
                    .set_text("ROIGenerationAlgorithm", "AUTOMATIC"));
  data.add_item("ROIContourSequence", contours_item(structure, colour, frame));
  data.add_item("RTROIObservationsSequence", DicomDataset()
                                                 .set_number("ObservationNumber", structure.number)
                                                 .set_number("ReferencedROINumber", structure.number)
                                                 .set_text("RTROIInterpretedType", type)
                                                 .set_text("ROIInterpreter", ""));
}

void add_rois(DicomDataset& data, const Anatomy& anatomy, const Frame& frame) {
  if (anatomy.target) add_roi(data, *anatomy.target, "CTV", "213\\94\\0", frame);
  if (anatomy.urethra) add_roi(data, *anatomy.urethra, "ORGAN", "0\\158\\115", frame);
  if (anatomy.rectum) add_roi(data, *anatomy.rectum, "ORGAN", "0\\114\\178", frame);
  for (const Structure& other : anatomy.others) add_roi(data, other, "ORGAN", "204\\121\\167", frame);
}

/// A target with a margin has the number of the one that was drawn, which keeps it.
void make_numbers_unique(Anatomy& anatomy) {
  std::set<int> used;
  std::vector<Structure*> repeated;
  const auto take = [&](Structure& structure) {
    if (!used.insert(structure.number).second) repeated.push_back(&structure);
  };
  for (Structure& other : anatomy.others) take(other);
  for (std::optional<Structure>* organ : {&anatomy.target, &anatomy.urethra, &anatomy.rectum}) {
    if (*organ) take(**organ);
  }
  int next = 1;
  for (Structure* structure : repeated) {
    while (!used.insert(next).second) ++next;
    structure->number = next;
  }
}

}  // namespace

std::string encode_structure_set(Anatomy anatomy, const Frame& frame, const DicomReferences& references) {
  DicomDataset data = new_rt_object(references, kRtStructureSetClassUid, references.structure_set_uid);
  data.set_text("Modality", "RTSTRUCT")
      .set_text("StructureSetLabel", "seedplan")
      .set_text("StructureSetDate", data.text("InstanceCreationDate"))
      .set_text("StructureSetTime", data.text("InstanceCreationTime"))
      .add_item("ReferencedFrameOfReferenceSequence",
                DicomDataset().set_text("FrameOfReferenceUID", references.frame_of_reference_uid));
  make_numbers_unique(anatomy);
  add_rois(data, anatomy, frame);
  return encode_dicom(data);
}

std::string encode_structure_set(const Anatomy& anatomy, const std::string& label) {
  // Two anatomies of one label must not share their UIDs.
  std::string identity = label;
  if (anatomy.target) {
    const DicomDataset target = contours_item(*anatomy.target, "");
    for (const DicomDataset& contour : target.items("ContourSequence")) identity += contour.text("ContourData");
  }
  const auto uid = [&](const char* role) { return dicom_uid_from(identity + role); };

  DicomDataset data;
  for (const char* keyword :
       {"PatientBirthDate", "PatientSex", "StudyDate", "StudyTime", "ReferringPhysicianName", "AccessionNumber",
        "OperatorsName", "PositionReferenceIndicator", "StructureSetDate", "StructureSetTime"}) {
    data.set_text(keyword, "");
  }
  constexpr std::size_t kLabelCharacters = 16;
  data.set_text("SOPClassUID", std::string(kRtStructureSetClassUid))
      .set_text("SOPInstanceUID", uid("instance"))
      .set_text("StudyInstanceUID", uid("study"))
      .set_text("SeriesInstanceUID", uid("series"))
      .set_text("FrameOfReferenceUID", uid("frame"))
      .set_text("Modality", "RTSTRUCT")
      .set_text("Manufacturer", "seedplan")
      .set_text("PatientName", "Phantom^Synthetic")
      .set_text("PatientID", label)
      .set_text("StudyID", "1")
      .set_text("SeriesNumber", "1")
      .set_text("InstanceNumber", "1")
      .set_text("StructureSetLabel", label.substr(0, kLabelCharacters))
      .add_item("ReferencedFrameOfReferenceSequence", DicomDataset().set_text("FrameOfReferenceUID", uid("frame")));
  add_rois(data, anatomy, {});
  return encode_dicom(data);
}

}  // namespace seedplan
