#include "brachy/io/dicom/surrogate_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brachy/anatomy/parts.hpp"
#include "brachy/anatomy/surrogates.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

int unused_structure_number(const Anatomy& anatomy) {
  const auto is_used = [&](int number) {
    const auto has_it = [&](const std::optional<Structure>& organ) { return organ && organ->number == number; };
    return has_it(anatomy.target) || has_it(anatomy.urethra) || has_it(anatomy.rectum) ||
           std::ranges::count(anatomy.others, number, &Structure::number) > 0;
  };
  int number = 901;  // Beyond those of the ROIs that were not loaded.
  while (is_used(number)) ++number;
  return number;
}

}  // namespace

OrganChoice SurrogateChoice::drawn_organs(OrganChoice choice, const StructureSet& set) const {
  for (const auto& [given, organ] : {std::pair(&choice.urethra, Organ::urethra), {&choice.rectum, Organ::rectum}}) {
    const bool is_lacking = given->empty() && guess_organ(set, organ).rois.empty();
    if (same_name(*given, "surrogate") || (fills_in && is_lacking)) *given = "none";
  }
  return choice;
}

void SurrogateChoice::add_to(Anatomy& anatomy, const OrganChoice& choice, std::vector<std::string>& notes) const {
  const auto is_wanted = [&](const std::optional<Structure>& drawn, const std::string& given) {
    return anatomy.target && !drawn && (same_name(given, "surrogate") || (fills_in && given.empty()));
  };
  if (is_wanted(anatomy.urethra, choice.urethra)) {
    anatomy.urethra = surrogate_urethra(without_specks(*anatomy.target), urethra_diameter_mm);
    anatomy.urethra->number = unused_structure_number(anatomy);
    notes.push_back(
        fmt::format("the urethra is a surrogate: a tube {:g} mm wide along the gland's axis", urethra_diameter_mm));
  }
  if (is_wanted(anatomy.rectum, choice.rectum)) {
    anatomy.rectum = surrogate_rectum(without_specks(*anatomy.target), rectum_gap_mm);
    anatomy.rectum->number = unused_structure_number(anatomy);
    notes.push_back(fmt::format("the rectum is a surrogate: a tube {:g} mm behind the gland", rectum_gap_mm));
  }
}

}  // namespace seedplan
