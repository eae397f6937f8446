#include "brachy/io/dicom/structure_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostRois = 1'000;
constexpr std::size_t kMostContoursInRoi = 20'000;
constexpr std::size_t kMostVerticesInPlane = 20'000;
constexpr double kSamePlaneMm = 0.05;

Vec3 cross_product(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }

/// Normal to the outline. It adds up a fan of triangles without their signs, so that a figure of eight has one too.
Vec3 fan_normal(const std::vector<Vec3>& outline) {
  Vec3 sum;
  for (std::size_t i = 2; i < outline.size(); ++i) {
    const Vec3 triangle = 0.5 * cross_product(outline[i - 1] - outline[0], outline[i] - outline[0]);
    sum = dot(sum, triangle) < 0 ? sum - triangle : sum + triangle;
  }
  return sum;
}

std::vector<Vec3> vertices_of(const DicomDataset& contour, std::size_t& vertices_so_far) {
  const auto separators = static_cast<std::size_t>(std::ranges::count(contour.text("ContourData"), '\\'));
  vertices_so_far += (separators + 1) / 3;
  limits::check(static_cast<double>(vertices_so_far), limits::kContourVertices, "contour vertices");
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

void add_contour(const DicomDataset& contour, Roi& roi, std::size_t& vertices_so_far) {
  constexpr double kLeastAreaMm2 = 1e-4;
  const std::string type = name_key(contour.text("ContourGeometricType"));
  if (type == "point") {
    ++roi.point_contours;
  } else if (type.starts_with("open")) {
    ++roi.open_contours;
  } else if (std::vector<Vec3> outline = vertices_of(contour, vertices_so_far);
             length(fan_normal(outline)) > kLeastAreaMm2) {
    limits::check(static_cast<double>(roi.outlines.size() + 1), kMostContoursInRoi, "contours");
    roi.outlines.push_back(std::move(outline));
  } else {
    ++roi.contours_without_area;
  }
}

std::vector<Roi> rois_of(const DicomDataset& data) {
  limits::check(static_cast<double>(data.items("StructureSetROISequence").size()), kMostRois, "ROIs");
  std::vector<Roi> rois;
  for (const DicomDataset& item : data.items("StructureSetROISequence")) {
    const std::optional<int> number = item.integer("ROINumber");
    const std::string name = printable(item.text("ROIName"));
    if (!number) throw InputError(fmt::format("the ROI {} has no number", in_quotes(name)));
    if (std::ranges::count(rois, *number, &Roi::number) > 0) {
      throw InputError(fmt::format("two ROIs have the number {}", *number));
    }
    rois.push_back({*number, name, {}, item.text("ReferencedFrameOfReferenceUID")});
  }
  const auto roi_of = [&](const DicomDataset& item) {
    const std::optional<int> number = item.integer("ReferencedROINumber");
    return number ? std::ranges::find(rois, *number, &Roi::number) : rois.end();
  };
  for (const DicomDataset& item : data.items("RTROIObservationsSequence")) {
    if (const auto roi = roi_of(item); roi != rois.end()) roi->type = printable(item.text("RTROIInterpretedType"));
  }
  std::size_t vertices = 0;
  for (const DicomDataset& item : data.items("ROIContourSequence")) {
    if (item.items("ContourSequence").empty()) continue;
    const auto roi = roi_of(item);
    if (roi == rois.end()) throw InputError("it has contours that belong to none of its ROIs");
    try {
      for (const DicomDataset& contour : item.items("ContourSequence")) add_contour(contour, *roi, vertices);
    } catch (const InputError& error) {
      throw InputError(fmt::format("ROI {} {}: {}", roi->number, in_quotes(roi->name), error.what()));
    }
  }
  return rois;
}

double mean_height(const std::vector<Vec3>& outline, Vec3 normal) {
  double sum = 0;
  for (const Vec3 vertex : outline) sum += dot(vertex - outline.front(), normal);
  return dot(outline.front(), normal) + sum / static_cast<double>(outline.size());
}

/// The median step between the planes of each ROI or, where no ROI has two, between those of all ROIs.
double usual_plane_spacing(const std::vector<Roi>& rois) {
  std::vector<double> steps;
  const auto add_steps = [&](std::vector<double> heights) {
    std::ranges::sort(heights);
    for (std::size_t i = 1; i < heights.size(); ++i) {
      if (heights[i] - heights[i - 1] > kSamePlaneMm) steps.push_back(heights[i] - heights[i - 1]);
    }
  };
  std::vector<double> all_heights;
  for (const Roi& roi : rois) {
    const Vec3 normal = frame_of(roi).z_axis;
    std::vector<double> heights;
    for (const std::vector<Vec3>& outline : roi.outlines) heights.push_back(mean_height(outline, normal));
    all_heights.insert(all_heights.end(), heights.begin(), heights.end());
    add_steps(std::move(heights));
  }
  if (steps.empty()) add_steps(std::move(all_heights));
  std::ranges::sort(steps);
  return steps.empty() ? StructureSet{}.plane_spacing_mm : steps[steps.size() / 2];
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
  for (const char* keyword :
       {"PatientName", "PatientID", "PatientBirthDate", "PatientSex", "StudyInstanceUID", "StudyDate", "StudyTime",
        "ReferringPhysicianName", "StudyID", "AccessionNumber", "PositionReferenceIndicator"}) {
    references.patient_and_study.set_text(keyword, data.text(keyword));
  }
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

/// Nothing where the outline leaves its plane by more than rounding and half a degree of tilt explain.
std::optional<Polygon> flattened(const std::vector<Vec3>& outline, const Frame& frame, double height) {
  Polygon polygon;
  double off_plane = 0;
  double width = 0;
  for (const Vec3 vertex : outline) {
    const Vec3 local = frame.from_patient(vertex);
    polygon.push_back({local.x, local.y});
    off_plane = std::max(off_plane, std::abs(local.z - height));
    width = std::max(width, distance(vertex, outline.front()));
  }
  return off_plane <= 0.2 + 0.005 * width ? std::optional(std::move(polygon)) : std::nullopt;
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
    set.rois = rois_of(data);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", set.path, error.what()));
  }
  set.label = printable(data.text("StructureSetLabel"));
  set.plane_spacing_mm = usual_plane_spacing(set.rois);
  set.references = references_of(data, set.rois);
  return set;
}

Frame frame_of(const Roi& roi) {
  constexpr double kRoundingTilt = 1e-4;
  Vec3 sum;
  for (const std::vector<Vec3>& outline : roi.outlines) {
    const Vec3 normal = fan_normal(outline);
    sum = dot(sum, normal) < 0 ? sum - normal : sum + normal;
  }
  if (std::hypot(sum.x, sum.y) <= kRoundingTilt * length(sum)) return {};
  const Vec3 z = (sum.z < 0 ? -1 : 1) / length(sum) * sum;
  const Vec3 hint = std::abs(z.x) < 0.9 ? Vec3{1, 0, 0} : Vec3{0, 0, -1};
  const Vec3 across = hint - dot(hint, z) * z;
  const Vec3 x = 1 / length(across) * across;
  return {x, cross_product(z, x), z};
}

std::optional<Structure> structure_of(const Roi& roi, const Frame& frame, double lone_plane_mm) {
  std::multimap<double, Polygon> by_height;
  for (const std::vector<Vec3>& outline : roi.outlines) {
    const double height = mean_height(outline, frame.z_axis);
    std::optional<Polygon> polygon = flattened(outline, frame, height);
    if (!polygon) return std::nullopt;
    by_height.emplace(height, std::move(*polygon));
  }
  Structure structure{roi.number, roi.name, {}};
  std::size_t vertices = 0;
  for (auto& [height, polygon] : by_height) {
    if (structure.slices.empty() || height - structure.slices.back().z_mm > kSamePlaneMm) {
      structure.slices.push_back({height});
      vertices = 0;
    }
    std::vector<Polygon>& polygons = structure.slices.back().polygons;
    // By the even-odd rule a contour that was saved twice would cancel itself.
    if (std::ranges::find(polygons, polygon) != polygons.end()) continue;
    vertices += polygon.size();
    limits::check(static_cast<double>(vertices), kMostVerticesInPlane,
                  fmt::format("vertices in one plane of ROI {}", roi.number));
    polygons.push_back(std::move(polygon));
  }
  set_slabs(structure.slices, lone_plane_mm);
  std::erase_if(structure.slices, [](const Slice& slice) { return !(area_mm2(slice) > 0); });
  return structure;
}

}  // namespace seedplan
