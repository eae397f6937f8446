#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"
#include "brachy/io/dicom/dicom.hpp"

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
};

struct StructureSet {
  std::string path;
  std::string label;
  std::vector<Roi> rois;
  double plane_spacing_mm = 1;  ///< The thickness of an ROI that has a single plane.
  DicomReferences references;
};

/// Whether `path` is a folder or a DICOM file, and so no case file.
bool is_dicom_input(const std::string& path);

/// Reads a file, or the one structure set in a folder. Throws InputError, naming the file.
StructureSet read_structure_set(const std::string& path);

/// The frame whose z is the normal of the ROI's planes, and whose x is nearest to the patient's.
Frame frame_of(const Roi& roi);

/// The ROI as slabs. Nothing where its contours do not lie in planes of the frame's z.
std::optional<Structure> structure_of(const Roi& roi, const Frame& frame, double lone_plane_mm);

/// The bytes of an RT Structure Set with the anatomy's structures. The same arguments give the same bytes.
std::string encode_structure_set(const Anatomy& anatomy, const std::string& label);

}  // namespace seedplan
