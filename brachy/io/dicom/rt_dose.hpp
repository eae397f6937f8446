#pragma once

#include <span>
#include <string>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/io/dicom/dicom.hpp"

namespace seedplan {

/// The voxel centres of an RT Dose, in patient coordinates.
struct DoseGrid {
  Vec3 first_voxel_mm;
  Frame axes;  ///< Columns follow one another along x, rows along y and planes along z.
  int columns = 0;
  int rows = 0;
  double column_step_mm = 1;
  double row_step_mm = 1;
  std::vector<double> plane_offsets_mm;  ///< From the first voxel.
};

/// A grid that covers the seeds, the target, the urethra and the rectum. Its step is 1 mm, or the least whole number
/// of millimetres that keeps it under 8 million voxels.
DoseGrid grid_around(const Case& input, std::span<const PlacedSeed> seeds);

/// The grid of an RT Dose file. Throws InputError, also where it is in another frame of reference.
DoseGrid read_dose_grid(const std::string& path, const std::string& frame_of_reference_uid);

/// The bytes of an RT Dose with 32-bit pixels, scaled to the hottest voxel, and the DVHs of the case's ROIs.
/// `plan_uid` is that of an RT Plan with these very seeds, or empty where there is none.
std::string encode_rt_dose(const Case& input, std::span<const PlacedSeed> seeds, const DoseGrid& grid,
                           const DicomReferences& references, const std::string& plan_uid);

}  // namespace seedplan
