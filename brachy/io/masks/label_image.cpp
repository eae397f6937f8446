#include "brachy/io/masks/label_image.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"

namespace seedplan {
namespace {

constexpr double kLongestMaskAxis = 4096;
constexpr double kMostMaskVoxels = 1 << 29;
constexpr std::size_t kMostLabels = 128;
constexpr std::size_t kMostVoxelRuns = 1'000'000;

[[noreturn]] void refuse_as_image(const std::string& sign) {
  throw InputError(
      fmt::format("it is an image, not a mask: {}; give a segmentation, with 0 outside and a whole "
                  "number for each organ",
                  sign));
}

}  // namespace

double VoxelGrid::distance_to(const VoxelGrid& other) const {
  double furthest = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const VoxelIndex index{corner % 2 * size[0], corner / 2 % 2 * size[1], corner / 4 * size[2]};
    furthest = std::max(furthest, distance(at(index), other.at(index)));
  }
  return furthest;
}

VoxelGrid voxel_grid(const std::array<double, 3>& size, const RasAffine& affine) {
  constexpr double kThinnestVoxelMm = 0.06;
  constexpr double kThickestVoxelMm = 50;
  const std::string shape = fmt::format("{:.0f} x {:.0f} x {:.0f} voxels", size[0], size[1], size[2]);
  if (std::ranges::min(size) < 1) throw InputError(fmt::format("it has {}", shape));
  if (std::ranges::max(size) > kLongestMaskAxis || size[0] * size[1] * size[2] > kMostMaskVoxels) {
    throw InputError(fmt::format("{} are more than the limit of {:.0f} along an axis and {:.0f} in all", shape,
                                 kLongestMaskAxis, kMostMaskVoxels));
  }
  const auto column = [&](int i) { return Vec3{-affine[0].at(i), -affine[1].at(i), affine[2].at(i)}; };
  const VoxelGrid grid{{static_cast<int>(size[0]), static_cast<int>(size[1]), static_cast<int>(size[2])},
                       column(3),
                       {column(0), column(1), column(2)}};
  const auto& [a, b, c] = grid.steps_mm;
  for (const Vec3 step : grid.steps_mm) {
    if (length(step) >= kThinnestVoxelMm && length(step) <= kThickestVoxelMm) continue;
    throw InputError(fmt::format("its voxels measure {:.3g} x {:.3g} x {:.3g} mm, outside the limits of {} to {} mm",
                                 length(a), length(b), length(c), kThinnestVoxelMm, kThickestVoxelMm));
  }
  if (std::abs(dot(cross(a, b), c)) < 0.5 * length(a) * length(b) * length(c)) {
    throw InputError("its axes are far from perpendicular, so its affine must be wrong");
  }
  if (!(length(grid.origin_mm) <= limits::kCoordinateMm)) {
    throw InputError(fmt::format("its origin is no number, or lies beyond the limit of {} mm", limits::kCoordinateMm));
  }
  return grid;
}

int LabelCollector::label_of(double value) {
  constexpr double kScalingError = 1e-3;  // Writers may store whole numbers as scaled integers.
  if (std::isnan(value)) throw InputError("it has voxels that are not numbers; a mask has 0 outside its organs");
  const double whole = std::round(value);
  if (value < -kScalingError || whole > std::numeric_limits<int>::max()) {
    refuse_as_image(fmt::format("it has the value {:.6g}", value));
  }
  const bool is_whole = std::abs(value - whole) <= kScalingError;
  if (!is_whole && !fraction_) fraction_ = value;
  exceeds_one_ = exceeds_one_ || value > 1 + kScalingError;
  if (fraction_ && exceeds_one_) refuse_as_image(fmt::format("it has the value {:.6g}", *fraction_));
  return fraction_ ? 0 : static_cast<int>(whole);
}

void LabelCollector::add_row(std::size_t row, std::span<const double> values) {
  const auto rows = static_cast<std::size_t>(image_.grid.size[1]);
  for (std::size_t first = 0, end = 0; first < values.size(); first = end) {
    const int label = label_of(values[first]);
    end = first + 1;
    while (end < values.size() && (values[end] == values[first] || label_of(values[end]) == label)) ++end;
    if (label == 0) continue;
    image_.labels[label].push_back(
        {{static_cast<int>(first), static_cast<int>(row % rows), static_cast<int>(row / rows)},
         static_cast<int>(end - first)});
    if (image_.labels.size() > kMostLabels) {
      throw InputError(
          fmt::format("it is an image or a probability map, not a mask: it has more than {} different "
                      "values; give a segmentation, with 0 outside and a whole number for each organ",
                      kMostLabels));
    }
    if (++runs_ > kMostVoxelRuns) refuse_as_image(fmt::format("its value changes over {} times", kMostVoxelRuns));
  }
}

LabelImage LabelCollector::finish() {
  if (fraction_) {
    throw InputError(
        fmt::format("it is a probability map, not a mask: it has values between 0 and 1, such as {:.3g}; "
                    "threshold it first, as at 0.5",
                    *fraction_));
  }
  return std::move(image_);
}

}  // namespace seedplan
