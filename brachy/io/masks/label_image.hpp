#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "brachy/base/vec3.hpp"

namespace seedplan {

using VoxelIndex = std::array<int, 3>;

/// The centres of an image's voxels, in patient coordinates.
struct VoxelGrid {
  VoxelIndex size{};
  Vec3 origin_mm;
  std::array<Vec3, 3> steps_mm;

  Vec3 at(VoxelIndex index) const {
    return origin_mm + index[0] * steps_mm[0] + index[1] * steps_mm[1] + index[2] * steps_mm[2];
  }
  /// The furthest that a voxel lies from the one with its index in `other`.
  double distance_to(const VoxelGrid& other) const;
};

/// The first three rows of a matrix from voxel indices to millimetres right, anterior and superior, as in NIfTI.
using RasAffine = std::array<std::array<double, 4>, 3>;

/// Throws InputError for a size beyond the limits, or an affine that gives no sensible voxels.
VoxelGrid voxel_grid(const std::array<double, 3>& size, const RasAffine& affine);

/// Neighbours along the first axis.
struct VoxelRun {
  VoxelIndex first{};
  int length = 0;
};

/// The voxels of each label but 0. Its memory follows the labels' outlines, not the image's size.
struct LabelImage {
  VoxelGrid grid;
  std::map<int, std::vector<VoxelRun>> labels;
};

/// Makes a LabelImage row by row. Both calls throw InputError for values that are no labels.
class LabelCollector {
 public:
  explicit LabelCollector(const VoxelGrid& grid) : image_{grid, {}} {}

  /// Rows are numbered along the second axis first. Those that are all 0 may be left out.
  void add_row(std::size_t row, std::span<const double> values);
  LabelImage finish();

 private:
  int label_of(double value);

  LabelImage image_;
  std::size_t runs_ = 0;
  std::optional<double> fraction_;  ///< The first one seen. What else the image holds decides the message.
  bool exceeds_one_ = false;
};

}  // namespace seedplan
