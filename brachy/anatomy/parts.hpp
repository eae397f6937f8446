#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/errors.hpp"

/// Which contours of a structure belong together.
namespace seedplan {

/// Slabs meet half way between planes, and an end slab is a whole step thick. A step that skips planes is a gap
/// between two parts unless the outlines on both sides continue one another; docs/dicom.md has the rule.
/// The slices must be in rising z. `file_step_mm` is the usual step of all structures drawn on the same images.
void set_slabs(std::vector<Slice>& slices, double lone_plane_mm, std::optional<double> file_step_mm = {});

/// The structure without tiny outlines that lie apart from the rest, as a stray click or a noisy mask leaves them.
/// Whatever is laid out from a structure's extent starts from this.
Structure without_specks(const Structure& structure);

/// Warns of specks, separate parts, skipped planes and outlines that overlap. Each message starts with `where`.
void warn_of_parts(const Structure& structure, const std::string& where, const Warn& warn);

/// Whether the slice has this outline already, from any first vertex and in either winding. By the even-odd rule an
/// outline that was saved twice would cancel itself.
bool has_outline(const Slice& slice, const Polygon& polygon);

}  // namespace seedplan
