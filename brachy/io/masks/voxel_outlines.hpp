#pragma once

#include <span>
#include <vector>

#include "brachy/io/dicom/roi.hpp"
#include "brachy/io/masks/label_image.hpp"

namespace seedplan {

/// The least and the greatest index along each axis.
struct VoxelBox {
  VoxelIndex low{};
  VoxelIndex high{};

  double count() const;
};

/// There must be a run.
VoxelBox box_of(std::span<const VoxelRun> runs);

/// The voxels as contours, without a name or number, in those planes of the grid that are nearest to transverse.
/// Each contour has the area of its voxels, and none depends on the order or direction in which the axes are stored.
/// Throws InputError for voxels that are too scattered.
Roi roi_of_voxels(const VoxelGrid& grid, std::span<const VoxelRun> runs);

}  // namespace seedplan
