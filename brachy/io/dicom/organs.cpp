#include "brachy/io/dicom/organs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "brachy/anatomy/parts.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

std::string roi_list(const std::vector<const Roi*>& rois) {
  constexpr std::size_t kMostListed = 60;
  std::string list;
  for (std::size_t i = 0; i < std::min(rois.size(), kMostListed); ++i) {
    list += (i > 0 ? ", " : "") + rois[i]->label();
  }
  if (rois.size() > kMostListed) list += fmt::format(" and {} more", rois.size() - kMostListed);
  return list;
}

template <typename Test>
std::vector<const Roi*> rois_where(const StructureSet& set, Test test) {
  std::vector<const Roi*> rois;
  for (const Roi& roi : set.rois) {
    if (test(roi)) rois.push_back(&roi);
  }
  return rois;
}

std::string rois_found(const StructureSet& set) {
  const auto solid = rois_where(set, [](const Roi& roi) { return !roi.outlines.empty(); });
  const auto hollow = rois_where(set, [](const Roi& roi) { return roi.outlines.empty(); });
  return fmt::format("ROIs found: {}{}", solid.empty() ? "none" : roi_list(solid),
                     hollow.empty() ? "" : "; without a volume: " + roi_list(hollow));
}

/// Null for a urethra or rectum that is absent or declined.
const Roi* roi_for(const StructureSet& set, Organ organ, const std::string& given, const Warn& warn) {
  const std::string_view name = organ_name(organ);
  const bool is_optional = organ != Organ::target;
  if (is_optional && same_name(given, "none")) return nullptr;
  if (!given.empty()) return &find_roi(set, given, fmt::format("--{}", name));
  const OrganGuess guess = guess_organ(set, organ);
  if (guess.is_sure()) return guess.rois.front();
  if (is_optional && guess.rois.empty()) {
    if (warn) {
      warn(
          fmt::format("{}: no {} was found, so its dose is neither limited nor reported; name it with --{}, or add "
                      "--surrogate-organs",
                      set.path, name, name));
    }
    return nullptr;
  }
  const std::string doubt = guess.rois.empty() ? "" : fmt::format(" (perhaps {})", roi_list(guess.rois));
  throw InputError(fmt::format("{}: cannot tell which ROI is the {}{}; choose with --{} NAME or NUMBER{}. {}", set.path,
                               name, doubt, name, is_optional ? ", or none" : "", rois_found(set)));
}

void warn_of_omissions(const Roi& roi, const Structure& structure, const std::string& where, const Warn& warn) {
  if (const int unused = roi.open_contours + roi.point_contours + roi.contours_without_area; unused > 0) {
    warn(fmt::format("{}: {} contours that are open or have no area are left out", where, unused));
  }
  if (structure.slices.size() == 1) {
    const Slice& only = structure.slices.front();
    warn(fmt::format("{} has a single plane, taken as {:.3g} mm thick", where, only.z_high_mm - only.z_low_mm));
  }
  warn_of_parts(structure, where, warn);
  const auto differs = [&](const Slice& slice) {
    return std::abs((slice.z_high_mm - slice.z_low_mm) / roi.slab_thickness_mm.value_or(0) - 1) > 0.05;
  };
  if (roi.slab_thickness_mm && std::ranges::all_of(structure.slices, differs)) {
    warn(fmt::format("{}: its ContourSlabThickness of {:g} mm is not used; slabs reach half way to the next plane",
                     where, *roi.slab_thickness_mm));
  }
}

Structure structure_beside(const StructureSet& set, const Roi& roi, const Roi& target, const Frame& frame,
                           const Warn& warn) {
  const std::string where = fmt::format("{}: ROI {}", set.path, roi.label());
  if (!roi.frame_of_reference_uid.empty() && !target.frame_of_reference_uid.empty() &&
      roi.frame_of_reference_uid != target.frame_of_reference_uid) {
    throw InputError(fmt::format("{} is in another frame of reference than the target", where));
  }
  if (!roi.flaw.empty()) throw InputError(fmt::format("{} cannot be used: {}", where, roi.flaw));
  std::optional<Structure> structure = structure_in(roi, frame, set.plane_spacing_mm);
  if (!structure) throw InputError(fmt::format("{}: its contours are not parallel to each other", where));
  if (structure->slices.empty()) throw InputError(fmt::format("{}: its contours enclose no area", where));
  if (warn) {
    const std::optional<Structure> drawn = structure_of(roi, frame_of(roi), set.plane_spacing_mm);
    warn_of_omissions(roi, drawn ? *drawn : *structure, where, warn);
  }
  return std::move(*structure);
}

}  // namespace

OrganGuess guess_organ(const StructureSet& set, Organ organ) {
  OrganGuess guess;
  for (const Roi& roi : set.rois) {
    const NameFit fit = roi.is_contoured() ? name_fit(roi.name, organ) : NameFit::none;
    if (fit > guess.fit) guess = {{}, fit};
    if (fit == guess.fit && fit != NameFit::none) guess.rois.push_back(&roi);
  }
  return guess;
}

const Roi& find_roi(const StructureSet& set, std::string_view name_or_number, std::string_view asked_by) {
  const std::string_view wanted = trimmed(name_or_number);
  auto rois = rois_where(set, [&](const Roi& roi) { return std::to_string(roi.number) == wanted; });
  if (rois.empty()) rois = rois_where(set, [&](const Roi& roi) { return roi.name == wanted; });
  if (rois.empty()) rois = rois_where(set, [&](const Roi& roi) { return same_name(roi.name, wanted); });
  const bool is_known = !rois.empty();
  std::erase_if(rois, [](const Roi* roi) { return !roi->is_contoured(); });
  // ROIs that share a number are all flawed, which says more than that there are several.
  if (rois.size() == 1 || (!rois.empty() && rois.front()->number == rois.back()->number)) return *rois.front();
  const char* cause = !is_known      ? "names no ROI"
                      : rois.empty() ? "has no closed contour"
                                     : "names several ROIs; give its number";
  throw InputError(fmt::format("{}: {} {} {}. {}", set.path, asked_by, in_quotes(wanted), cause, rois_found(set)));
}

ChosenAnatomy choose_anatomy(const StructureSet& set, const OrganChoice& choice, const Warn& warn) {
  const Roi& target = *roi_for(set, Organ::target, choice.target, warn);
  const Frame planes = frame_of(target);
  ChosenAnatomy chosen{
      {}, is_transverse(planes) ? planes : Frame{}, target.frame_of_reference_uid, "target: ROI " + target.label()};
  chosen.anatomy.origin = {
      target.frame_of_reference_uid.empty() ? set.references.frame_of_reference_uid : target.frame_of_reference_uid,
      set.references.structure_set_uid};
  chosen.anatomy.target = structure_beside(set, target, target, chosen.frame, warn);
  std::vector<const Roi*> taken{&target};

  const auto take = [&](Organ organ, const std::string& given) -> std::optional<Structure> {
    const Roi* roi = roi_for(set, organ, given, warn);
    chosen.description += fmt::format("; {}: {}", organ_name(organ), roi != nullptr ? "ROI " + roi->label() : "none");
    if (roi == nullptr) return std::nullopt;
    if (std::ranges::count(taken, roi) > 0) {
      throw InputError(fmt::format("{}: ROI {} cannot be the {} and another organ too; choose with --{}", set.path,
                                   roi->label(), organ_name(organ), organ_name(organ)));
    }
    taken.push_back(roi);
    return structure_beside(set, *roi, target, chosen.frame, warn);
  };
  chosen.anatomy.urethra = take(Organ::urethra, choice.urethra);
  chosen.anatomy.rectum = take(Organ::rectum, choice.rectum);

  for (const std::string& name : choice.others) {
    if (same_name(name, "target") || same_name(name, "urethra") || same_name(name, "rectum")) continue;
    const Roi& roi = find_roi(set, name, "the structure");
    if (std::ranges::count(taken, &roi) > 0) continue;
    taken.push_back(&roi);
    chosen.anatomy.others.push_back(structure_beside(set, roi, target, chosen.frame, warn));
  }
  if (chosen.frame != Frame{}) {
    chosen.description += fmt::format("; needles follow the planes' normal, {:.1f} degrees from z",
                                      std::acos(chosen.frame.z_axis.z) * 180 / std::numbers::pi);
  } else if (!is_transverse(planes)) {
    chosen.description +=
        "; the target's planes are not transverse, so it is resliced and needles follow the patient's z";
  }
  if (warn) std::ranges::for_each(set.warnings, warn);
  return chosen;
}

}  // namespace seedplan
