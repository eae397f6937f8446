#include "brachy/io/dicom/structure_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostRois = 1'000;
constexpr std::size_t kMostContoursInRoi = 20'000;

std::vector<Vec3> vertices_of(const DicomDataset& contour) {
  const std::vector<double> values = contour.numbers("ContourData");
  const int declared = contour.integer("NumberOfContourPoints").value_or(0);
  if (values.size() % 3 != 0 || std::ssize(values) / 3 < declared) {
    throw InputError(fmt::format("a contour of {} points has {} coordinates", declared, values.size()));
  }
  if (std::ranges::any_of(values, [](double value) { return std::abs(value) > limits::kCoordinateMm; })) {
    throw InputError(fmt::format("a contour lies beyond the limit of {} mm", limits::kCoordinateMm));
  }
  std::vector<Vec3> vertices;
  for (std::size_t i = 0; i < values.size(); i += 3) vertices.push_back({values[i], values[i + 1], values[i + 2]});
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  if (vertices.size() > 1 && vertices.front() == vertices.back()) vertices.pop_back();
  return vertices;
}

void add_contour(const DicomDataset& contour, Roi& roi) {
  const std::string type = name_key(contour.text("ContourGeometricType"));
  if (type == "point") {
    ++roi.point_contours;
  } else if (type.starts_with("open")) {
    ++roi.open_contours;
  } else if (std::vector<Vec3> outline = vertices_of(contour); has_area(outline)) {
    limits::check(static_cast<double>(roi.outlines.size() + 1), kMostContoursInRoi, "contours");
    roi.outlines.push_back(std::move(outline));
    const std::optional<double> thickness = contour.number("ContourSlabThickness");
    if (thickness > 0.0 && thickness < limits::kCoordinateMm)
      roi.slab_thickness_mm = std::max(roi.slab_thickness_mm, thickness);
  } else {
    ++roi.contours_without_area;
  }
}

std::optional<int> roi_number_in(const DicomDataset& item, std::string_view keyword) {
  try {
    return item.integer(keyword);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::vector<Roi> listed_rois(const DicomDataset& data) {
  limits::check(static_cast<double>(data.items("StructureSetROISequence").size()), kMostRois, "ROIs");
  std::vector<Roi> rois;
  for (const DicomDataset& item : data.items("StructureSetROISequence")) {
    const std::optional<int> number = roi_number_in(item, "ROINumber");
    Roi roi{number.value_or(-1), printable(item.text("ROIName")), {}, item.text("ReferencedFrameOfReferenceUID")};
    if (!number) roi.flaw = "it has no number";
    for (Roi& other : rois) {
      if (!number || other.number != roi.number) continue;
      other.flaw = roi.flaw =
          fmt::format("two ROIs have the number {}, so their contours cannot be told apart", *number);
    }
    rois.push_back(std::move(roi));
  }
  return rois;
}

void check_vertex_count(const DicomDataset& data) {
  std::ptrdiff_t vertices = 0;
  for (const DicomDataset& item : data.items("ROIContourSequence")) {
    for (const DicomDataset& contour : item.items("ContourSequence")) {
      vertices += (std::ranges::count(contour.text("ContourData"), '\\') + 1) / 3;
    }
  }
  limits::check(static_cast<double>(vertices), limits::kContourVertices, "contour vertices");
}

void read_rois(const DicomDataset& data, StructureSet& set) {
  std::vector<Roi>& rois = set.rois = listed_rois(data);
  const auto roi_of = [&](const DicomDataset& item) {
    const std::optional<int> number = roi_number_in(item, "ReferencedROINumber");
    return number ? std::ranges::find(rois, *number, &Roi::number) : rois.end();
  };
  for (const DicomDataset& item : data.items("RTROIObservationsSequence")) {
    if (const auto roi = roi_of(item); roi != rois.end()) roi->type = printable(item.text("RTROIInterpretedType"));
  }
  check_vertex_count(data);
  std::size_t orphans = 0;
  for (const DicomDataset& item : data.items("ROIContourSequence")) {
    const auto roi = roi_of(item);
    if (roi == rois.end()) orphans += item.items("ContourSequence").size();
    if (roi == rois.end() || !roi->flaw.empty()) continue;
    try {
      for (const DicomDataset& contour : item.items("ContourSequence")) add_contour(contour, *roi);
    } catch (const InputError& error) {
      roi->flaw = error.what();
      roi->outlines.clear();
    }
  }

  std::vector<std::string> flaws;
  for (const Roi& roi : rois) {
    if (!roi.flaw.empty()) flaws.push_back(fmt::format("ROI {} cannot be used: {}", roi.label(), roi.flaw));
  }
  if (orphans > 0) flaws.push_back(fmt::format("it has {} contours that belong to none of its ROIs", orphans));
  if (!flaws.empty() && std::ranges::all_of(rois, [](const Roi& roi) { return roi.outlines.empty(); })) {
    throw InputError(flaws.front());
  }
  for (const std::string& flaw : flaws) set.warnings.push_back(fmt::format("{}: {}", set.path, flaw));
}

DicomReferences references_of(const DicomDataset& data, const std::vector<Roi>& rois) {
  DicomReferences references;
  references.structure_set_uid = data.text("SOPInstanceUID");
  std::string& frame = references.frame_of_reference_uid;
  for (const Roi& roi : rois) {
    if (frame.empty() && !roi.outlines.empty()) frame = roi.frame_of_reference_uid;
  }
  for (const DicomDataset& item : data.items("ReferencedFrameOfReferenceSequence")) {
    if (frame.empty()) frame = item.text("FrameOfReferenceUID");
  }
  if (frame.empty()) frame = data.text("FrameOfReferenceUID");
  references.patient_and_study = patient_and_study_of(data);
  references.patient_and_study.set_text("FrameOfReferenceUID", frame);
  return references;
}

std::string structure_set_in(const std::string& folder) {
  const std::vector<std::string> paths = find_dicom_files(folder, "RTSTRUCT");
  if (paths.empty()) throw InputError(fmt::format("{}: the folder holds no RT Structure Set", folder));
  if (paths.size() > 1) {
    throw InputError(fmt::format("{}: the folder holds {} RT Structure Sets; name one, such as {} or {}", folder,
                                 paths.size(), printable(paths[0]), printable(paths[1])));
  }
  return paths.front();
}

void check_kind(const DicomDataset& data) {
  const std::string modality = data.text("Modality");
  if (modality != "RTSTRUCT" && data.text("SOPClassUID") != kRtStructureSetClassUid) {
    if (modality.empty()) throw InputError("it is no RT Structure Set, or is truncated: it has no modality");
    const std::string kind = modality == "RTPLAN"   ? "an RT Plan"
                             : modality == "RTDOSE" ? "an RT Dose"
                                                    : fmt::format("of the modality {}", in_quotes(modality));
    throw InputError(fmt::format("it is {}, not an RT Structure Set", kind));
  }
  if (data.items("ROIContourSequence").empty()) {
    throw InputError("the structure set has no contours; the file may be truncated");
  }
}

}  // namespace

bool is_dicom_input(const std::string& path) {
  std::error_code error;
  return std::filesystem::is_directory(path, error) || looks_like_dicom(path);
}

StructureSet read_structure_set(const std::string& path) {
  std::error_code not_a_folder;
  StructureSet set;
  set.path = std::filesystem::is_directory(path, not_a_folder) ? structure_set_in(path) : path;
  const DicomDataset data = load_dicom(set.path);
  try {
    check_kind(data);
    read_rois(data, set);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", set.path, error.what()));
  }
  set.label = printable(data.text("StructureSetLabel"));
  set.plane_spacing_mm = usual_plane_spacing(set.rois);
  set.references = references_of(data, set.rois);
  return set;
}

}  // namespace seedplan
