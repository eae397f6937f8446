#pragma once

#include <string>
#include <vector>

#include "brachy/io/dicom/organs.hpp"

namespace seedplan {

/// Whether and how a urethra and a rectum are made up.
struct SurrogateChoice {
  bool fills_in = false;
  double urethra_diameter_mm = 6;
  double rectum_gap_mm = 3;

  /// The choice among the ROIs: "none" for each organ that gets a surrogate.
  OrganChoice drawn_organs(OrganChoice choice, const StructureSet& set) const;
  /// Adds those that are asked for, with a note.
  void add_to(Anatomy& anatomy, const OrganChoice& choice, std::vector<std::string>& notes) const;
};

}  // namespace seedplan
