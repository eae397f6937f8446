#pragma once

#include <string>
#include <variant>

#include "brachy/base/errors.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/masks/mask_set.hpp"
#include "solver/api/input/loaded_case.hpp"

namespace seedplan {

/// An input as it was read, before any setting. Any number of cases can be made from it, on any thread.
struct CaseSource {
  std::string origin;  ///< For messages; may be empty.
  std::variant<Case, StructureSet, Anatomy, MaskSet> content;
};

/// Reads a case file, an RT Structure Set, a mask, or a folder with either. All of these throw InputError.
CaseSource read_case_source(const std::string& path, const Warn& warn = {});

/// Whether a path holds a case or contours, and not only a plan.
bool holds_contours(const std::string& path);

/// A checked case, ready to solve.
LoadedCase load_case(const CaseSource& source, const RunSettings& settings, const Warn& warn = {});
LoadedCase load_case(const std::string& path, const RunSettings& settings, const Warn& warn = {});

/// For judging a plan that brings its own seeds. Nothing is assumed or checked: from contours the case has no seed
/// type, and its prescription is 0 unless given; a target too large to plan gets no positions or points.
LoadedCase load_for_evaluation(const CaseSource& source, const RunSettings& settings, const Warn& warn = {});

}  // namespace seedplan
