#include "brachy/io/dicom/rt_dose.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "brachy/base/limits.hpp"
#include "brachy/evaluation/dose.hpp"
#include "brachy/evaluation/dvh.hpp"
#include "brachy/evaluation/hot_spots.hpp"
#include "brachy/io/dicom/rt_plan.hpp"

namespace seedplan {
namespace {

constexpr double kUsualMostVoxels = 8e6;
constexpr std::size_t kMostVoxels = 64'000'000;
constexpr int kMostVoxelsAlongAxis = 65'535;

DoseGrid parse_dose_grid(const DicomDataset& data) {
  const std::vector<double> origin = data.numbers("ImagePositionPatient");
  const std::vector<double> axes = data.numbers("ImageOrientationPatient");
  const std::vector<double> steps = data.numbers("PixelSpacing");
  DoseGrid grid{.columns = data.integer("Columns").value_or(0),
                .rows = data.integer("Rows").value_or(0),
                .plane_offsets_mm = data.numbers("GridFrameOffsetVector")};
  if (data.text("Modality") != "RTDOSE" || origin.size() != 3 || axes.size() != 6 || steps.size() != 2 ||
      std::min(steps[0], steps[1]) <= 0 || std::min(grid.columns, grid.rows) < 1 || grid.plane_offsets_mm.empty()) {
    throw InputError("this is not an RT Dose with a 3D grid");
  }
  limits::check(1.0 * grid.columns * grid.rows * static_cast<double>(grid.plane_offsets_mm.size()), kMostVoxels,
                "voxels");
  const Vec3 x{axes[0], axes[1], axes[2]};
  const Vec3 y{axes[3], axes[4], axes[5]};
  grid.first_voxel_mm = {origin[0], origin[1], origin[2]};
  grid.axes = {x, y, {x.y * y.z - x.z * y.y, x.z * y.x - x.x * y.z, x.x * y.y - x.y * y.x}};
  grid.row_step_mm = steps[0];
  grid.column_step_mm = steps[1];
  // The standard also allows each plane's own z in place of an offset.
  const double first = grid.plane_offsets_mm.front();
  for (double& offset : grid.plane_offsets_mm) offset -= first;
  return grid;
}

std::vector<double> dose_on_grid(const Case& input, std::span<const PlacedSeed> seeds, const DoseGrid& grid) {
  const DoseCalculator calculator(input.seed_types);
  std::vector<double> dose_gy;
  std::vector<Vec3> plane;
  for (const double offset_mm : grid.plane_offsets_mm) {
    plane.clear();
    for (int row = 0; row < grid.rows; ++row) {
      for (int column = 0; column < grid.columns; ++column) {
        const Vec3 step = grid.axes.to_patient({column * grid.column_step_mm, row * grid.row_step_mm, offset_mm});
        plane.push_back(input.frame.from_patient(grid.first_voxel_mm + step));
      }
    }
    const std::vector<double> plane_gy = calculator.dose_gy(seeds, plane);
    dose_gy.insert(dose_gy.end(), plane_gy.begin(), plane_gy.end());
  }
  return dose_gy;
}

void set_dose_pixels(DicomDataset& data, const std::vector<double>& dose_gy) {
  // Some readers take the pixels as signed, so the top bit stays clear. A power of ten is written exactly.
  constexpr double kLargestPixel = 2e9;
  const double hottest_gy = std::max(*std::max_element(dose_gy.begin(), dose_gy.end()), 1.0);
  const double gy_per_step = std::pow(10.0, std::ceil(std::log10(hottest_gy / kLargestPixel)));
  std::vector<std::uint16_t> words;
  words.reserve(2 * dose_gy.size());
  for (const double gy : dose_gy) {
    const auto pixel = static_cast<std::uint32_t>(std::lround(gy / gy_per_step));
    words.push_back(static_cast<std::uint16_t>(pixel));
    words.push_back(static_cast<std::uint16_t>(pixel >> 16));
  }
  data.set_number("SamplesPerPixel", 1)
      .set_text("PhotometricInterpretation", "MONOCHROME2")
      .set_number("BitsAllocated", 32)
      .set_number("BitsStored", 32)
      .set_number("HighBit", 31)
      .set_number("PixelRepresentation", 0)
      .set_number("DoseGridScaling", gy_per_step)
      .set_words("PixelData", std::move(words));
}

DicomDataset dvh_item(const Dvh& dvh, int roi_number, double prescription_gy) {
  // Some readers take all bins for equally wide, so they only widen beyond the doses of the 1D formula.
  constexpr int kFewestBins = 500;
  constexpr int kMostEvenBins = 10'000;
  std::vector<double> widths_and_volumes;
  int bins = 0;
  double gy = 0;
  for (double cc = dvh.volume_cc(); (cc > 0 || bins < kFewestBins) && std::isfinite(gy); ++bins) {
    cc = dvh.volume_cc() * dvh.share_at_least(gy);
    const double width_gy = (bins < kMostEvenBins ? prescription_gy : gy) / 100;
    widths_and_volumes.insert(widths_and_volumes.end(), {width_gy, cc});
    gy += width_gy;
  }
  DicomDataset roi;
  roi.set_number("ReferencedROINumber", roi_number).set_text("DVHROIContributionType", "INCLUDED");
  DicomDataset item;
  item.add_item("DVHReferencedROISequence", std::move(roi))
      .set_text("DVHType", "CUMULATIVE")
      .set_text("DoseUnits", "GY")
      .set_text("DoseType", "PHYSICAL")
      .set_number("DVHDoseScaling", 1)
      .set_text("DVHVolumeUnits", "CM3")
      .set_number("DVHNumberOfBins", bins)
      .set_number("DVHMinimumDose", dvh.dose_to_share(1))
      .set_number("DVHMaximumDose", dvh.dose_to_share(0))
      .set_number("DVHMeanDose", dvh.mean_gy())
      .set_numbers("DVHData", widths_and_volumes);
  return item;
}

void add_dvhs(DicomDataset& data, const Case& input, std::span<const PlacedSeed> seeds) {
  // A target with a margin is no ROI of the structure set. The ROI that it grew from is among the others, and comes
  // first.
  std::vector<const Structure*> structures;
  for (const Structure& other : input.anatomy.others) structures.push_back(&other);
  for (const auto* organ : {&input.anatomy.target, &input.anatomy.urethra, &input.anatomy.rectum}) {
    if (*organ) structures.push_back(&**organ);
  }
  const DoseCalculator calculator(input.seed_types);
  std::vector<int> numbers;
  for (const Structure* structure : structures) {
    if (volume_cc(*structure) <= 0 || std::count(numbers.begin(), numbers.end(), structure->number) > 0) continue;
    numbers.push_back(structure->number);
    const VolumeSample sample = fine_sample(*structure);
    if (sample.points_mm.empty()) continue;
    const Dvh dvh =
        with_hot_spots({calculator.dose_gy(seeds, sample.points_mm), sample.volume_cc}, *structure, calculator, seeds);
    data.add_item("DVHSequence", dvh_item(dvh, structure->number, input.prescription_gy));
  }
}

/// The summation type PLAN requires an RT Plan to cite. Where there is none, an overview stands in for it.
void name_the_plan(DicomDataset& data, const DicomReferences& references, const std::string& plan_uid) {
  if (!plan_uid.empty()) {
    data.set_text("DoseSummationType", "PLAN")
        .add_item("ReferencedRTPlanSequence", reference_to(kRtPlanClassUid, plan_uid));
    return;
  }
  DicomDataset overview;
  overview.set_number("PlanOverviewIndex", 1)
      .set_text("RTPlanLabel", "seedplan")
      .set_number("NumberOfFractionsIncluded", 1)
      .set_text("TreatmentSite", "")
      .set_items("TreatmentSiteCodeSequence", {})
      .set_items("PrescriptionOverviewSequence", {});
  if (!references.structure_set_uid.empty()) {
    overview.add_item("ReferencedStructureSetSequence",
                      reference_to(kRtStructureSetClassUid, references.structure_set_uid));
  }
  data.set_text("DoseSummationType", "PLAN_OVERVIEW").add_item("PlanOverviewSequence", std::move(overview));
}

}  // namespace

DoseGrid grid_around(const Case& input, std::span<const PlacedSeed> seeds) {
  constexpr double kSeedMarginMm = 20;
  constexpr Vec3 kOrganMargin{2, 2, 2};
  Box box = box_around(seeds, kSeedMarginMm);
  const Anatomy& anatomy = input.anatomy;
  // Planes of the grid fall on the target's contours wherever those are whole millimetres apart.
  double contour_z = 0;
  for (const auto* organ : {&anatomy.rectum, &anatomy.urethra, &anatomy.target}) {
    if (!*organ || (*organ)->slices.empty()) continue;
    const Box around = bounding_box(**organ);
    box = box_around(box, {around.low - kOrganMargin, around.high + kOrganMargin});
    contour_z = (*organ)->slices.front().z_mm;
  }
  const Vec3 low{std::floor(box.low.x), std::floor(box.low.y), contour_z + std::floor(box.low.z - contour_z)};
  const Vec3 size = box.high - low;
  const double step = std::ceil(std::max(std::cbrt(size.x * size.y * size.z / kUsualMostVoxels),
                                         std::max(size.x, size.y) / (kMostVoxelsAlongAxis - 2)));
  const auto count = [&](double span_mm) { return static_cast<int>(std::ceil(span_mm / step)) + 1; };
  DoseGrid grid{input.frame.to_patient(low), input.frame, count(size.x), count(size.y), step, step, {}};
  for (int plane = 0; plane < count(size.z); ++plane) grid.plane_offsets_mm.push_back(plane * step);
  return grid;
}

DoseGrid read_dose_grid(const std::string& path, const std::string& frame_of_reference_uid) {
  const DicomDataset data = load_dicom(path);
  try {
    DoseGrid grid = parse_dose_grid(data);
    if (!frame_of_reference_uid.empty() && data.text("FrameOfReferenceUID") != frame_of_reference_uid) {
      throw InputError("the dose grid is in another frame of reference");
    }
    return grid;
  } catch (const InputError& cause) {
    throw InputError(fmt::format("{}: {}", path, cause.what()));
  }
}

std::string encode_rt_dose(const Case& input, std::span<const PlacedSeed> seeds, const DoseGrid& grid,
                           const DicomReferences& references, const std::string& plan_uid) {
  const Vec3 origin = grid.first_voxel_mm;
  const Vec3 x = grid.axes.x_axis;
  const Vec3 y = grid.axes.y_axis;
  DicomDataset data = new_rt_object(references, kRtDoseClassUid, new_dicom_uid());
  data.set_numbers("ImagePositionPatient", std::array{origin.x, origin.y, origin.z})
      .set_numbers("ImageOrientationPatient", std::array{x.x, x.y, x.z, y.x, y.y, y.z})
      .set_numbers("PixelSpacing", std::array{grid.row_step_mm, grid.column_step_mm})
      .set_text("SliceThickness", "")
      .set_number("Rows", grid.rows)
      .set_number("Columns", grid.columns)
      .set_number("NumberOfFrames", static_cast<double>(grid.plane_offsets_mm.size()))
      .set_text("FrameIncrementPointer", "(3004,000c)")
      .set_numbers("GridFrameOffsetVector", grid.plane_offsets_mm)
      .set_text("DoseUnits", "GY")
      .set_text("DoseType", "PHYSICAL")
      .set_text("DoseComment", "UNAPPROVED. TG-43 dose in water, from research software")
      .set_text("TissueHeterogeneityCorrection", "WATER");
  name_the_plan(data, references, plan_uid);
  // A DVH names its ROI by number, which holds only for the structure set that the contours came from.
  if (!references.structure_set_uid.empty() && references.structure_set_uid == input.anatomy.origin.structure_set_uid) {
    add_dvhs(data, input, seeds);
  }
  // An RT Dose names its structure set only together with DVHs.
  if (data.has("DVHSequence")) {
    data.add_item("ReferencedStructureSetSequence",
                  reference_to(kRtStructureSetClassUid, references.structure_set_uid));
  }
  set_dose_pixels(data, dose_on_grid(input, seeds, grid));
  return encode_dicom(data);
}

}  // namespace seedplan
