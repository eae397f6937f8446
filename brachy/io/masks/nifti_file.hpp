#pragma once

#include <string>

#include "brachy/base/errors.hpp"
#include "brachy/io/masks/label_image.hpp"

namespace seedplan {

/// Whether the name ends in .nii or .nii.gz, in any letter case.
bool has_nifti_name(const std::string& path);

/// By its name or its first bytes: NIfTI, or another format of voxels, which read_nifti() then names in its refusal.
bool is_voxel_file(const std::string& path);

/// Reads NIfTI-1 or NIfTI-2, compressed or not, a row at a time. Neither its InputError nor its warnings name the file.
LabelImage read_nifti(const std::string& path, const Warn& warn);

}  // namespace seedplan
