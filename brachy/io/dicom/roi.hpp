#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"

namespace seedplan {

/// A region of interest as a structure set gives it, in patient coordinates.
struct Roi {
  int number = 0;
  std::string name;
  std::string type;  ///< Such as "PTV" or "ORGAN"; may be empty.
  std::string frame_of_reference_uid;
  std::vector<std::vector<Vec3>> outlines;  ///< The closed contours that have an area.
  int open_contours = 0;
  int point_contours = 0;
  int contours_without_area = 0;
  std::optional<double> slab_thickness_mm;  ///< The largest ContourSlabThickness, which few files give.
  std::string flaw;                         ///< Why it cannot be used, if so. It then has no outlines.
  bool is_of_voxels = false;                ///< Then each plane is `slab_thickness_mm` thick, and none was skipped.

  /// Its number and its name in quotes, for messages.
  std::string label() const;
  /// Whether it was meant to have a volume.
  bool is_contoured() const { return !outlines.empty() || !flaw.empty(); }
};

bool has_area(const std::vector<Vec3>& outline);

/// The median step between the planes of each ROI or, where no ROI has two, between those of all ROIs.
double usual_plane_spacing(const std::vector<Roi>& rois);

/// The frame whose z is the normal of the ROI's planes, and whose x is nearest to the patient's.
Frame frame_of(const Roi& roi);

/// Whether the planes' normal is within 45 degrees of the patient's z, so that needles can follow it.
bool is_transverse(const Frame& planes);

/// The ROI as the slabs that were drawn. Nothing where its contours do not lie in planes of the frame's z.
std::optional<Structure> structure_of(const Roi& roi, const Frame& frame, double plane_spacing_mm);

/// The same in any frame, resliced if need be. Nothing where its contours are not parallel to each other.
std::optional<Structure> structure_in(const Roi& roi, const Frame& frame, double plane_spacing_mm);

}  // namespace seedplan
