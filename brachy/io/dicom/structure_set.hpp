#pragma once

#include <string>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/io/dicom/dicom.hpp"
#include "brachy/io/dicom/roi.hpp"

namespace seedplan {

struct StructureSet {
  std::string path;
  std::string label;
  std::vector<Roi> rois;
  double plane_spacing_mm = 1;  ///< The thickness of an ROI that has a single plane.
  DicomReferences references;
  std::vector<std::string> warnings;  ///< Of flaws that do not stop the use of its other ROIs.
};

/// Whether `path` is a folder or a DICOM file, and so no case file.
bool is_dicom_input(const std::string& path);

/// Reads a file, or the one structure set in a folder. Throws InputError, naming the file, also where
/// flaws leave no ROI with a volume.
StructureSet read_structure_set(const std::string& path);

/// The bytes of an RT Structure Set with the anatomy's structures. The same arguments give the same bytes.
std::string encode_structure_set(const Anatomy& anatomy, const std::string& label);
/// The same for contours in a planning frame, with the patient, study and UID that `references` gives.
std::string encode_structure_set(Anatomy anatomy, const Frame& frame, const DicomReferences& references);

}  // namespace seedplan
