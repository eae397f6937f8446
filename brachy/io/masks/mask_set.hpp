#pragma once

#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/io/masks/label_image.hpp"

namespace seedplan {

/// One label of one image.
struct MaskVoxels {
  VoxelGrid grid;
  std::vector<VoxelRun> runs;
};

/// Masks as ROIs, so that organs are chosen and listed as in a structure set.
struct MaskSet {
  StructureSet contours;
  std::vector<MaskVoxels> voxels;  ///< For each ROI, to join labels.

  /// Adds an ROI for each label. Without a name they keep their labels as numbers, and a single one is the target.
  /// Throws InputError, which does not name the image.
  void add(const LabelImage& image, const std::string& name);
};

/// Whether `path` is a file of voxels, or a folder that has NIfTI files and no RT Structure Set.
bool is_mask_input(const std::string& path);

/// Whether the names of a folder's NIfTI files are those of organs, with one target among them.
bool holds_masks_of_one_patient(const std::string& folder);

/// A file of labels, or a folder with a file for each organ. Throws InputError, naming the file.
MaskSet read_masks(const std::string& path);

/// Contours to choose the organs from, with an ROI for each choice that joins labels ("1+2") or names a further file.
/// `choice` is changed to name those ROIs. Throws InputError.
StructureSet contours_to_choose_from(MaskSet masks, OrganChoice& choice);

/// Gives the organs names that say what they are, where a label's number is all that they had.
void name_mask_organs(Anatomy& anatomy);

}  // namespace seedplan
