#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/io/dicom/structure_set.hpp"

namespace seedplan {

enum class Organ { target, urethra, rectum };

/// "target", "urethra" or "rectum".
std::string_view organ_name(Organ organ);

/// How well an ROI's name fits an organ, in any letter case and the main European languages.
enum class NameFit {
  none,
  doubtful,  ///< The organ's name with other words, as in "Rectum wall": never taken without asking.
  likely,    ///< A numbered or general name, such as "PTV" or "Urethra 2".
  close,     ///< The clinical target volume, which in the prostate is the gland.
  exact,
};

NameFit name_fit(std::string_view roi_name, Organ organ);

/// The ROIs with a volume whose names fit best, and that fit.
struct OrganGuess {
  std::vector<const Roi*> rois;
  NameFit fit = NameFit::none;

  bool is_sure() const { return rois.size() == 1 && fit > NameFit::doubtful; }
};

OrganGuess guess_organ(const StructureSet& set, Organ organ);

/// The ROI with a volume that has this name or number. Throws InputError, listing the ROIs.
const Roi& find_roi(const StructureSet& set, std::string_view name_or_number, std::string_view asked_by);

/// Each is an ROI's name or number. An empty one is guessed, and "none" leaves out the urethra or rectum.
struct OrganChoice {
  std::string target;
  std::string urethra;
  std::string rectum;
  std::vector<std::string> others;
};

struct ChosenAnatomy {
  Anatomy anatomy;
  Frame frame;
  std::string frame_of_reference_uid;
  std::string description;  ///< One line that says which ROIs were taken.
};

/// Throws InputError, with the ROIs and the flag to use, where there is no target or a guess is unsure.
ChosenAnatomy choose_anatomy(const StructureSet& set, const OrganChoice& choice = {}, const Warn& warn = {});

}  // namespace seedplan
