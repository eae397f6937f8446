#include "solver/api/input/case_loader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

enum class Purpose { planning, evaluation };

template <typename Work>
void naming_the_file(const std::string& path, Work work) {
  try {
    work();
  } catch (const InputError& error) {
    if (path.empty()) throw;
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
}

void check_open_positions(const Case& input) {
  std::vector<bool> is_blocked(input.positions_mm.size());
  for (const int position : input.rules.blocked_positions) is_blocked.at(position) = true;
  if (std::ranges::count(is_blocked, false) == 0) {
    throw InfeasibleError("the blocked holes and clearances conflict with placing any seed: no position is left");
  }
}

void warn_of_size(const Structure& target, const Warn& warn) {
  constexpr double kSmallestGlandCc = 1;
  const double volume = volume_cc(target);
  if (warn && volume < kSmallestGlandCc) {
    warn(fmt::format("the target measures only {:.2g} cc; are its coordinates centimetres?", volume));
  }
}

void lay_out(LoadedCase& loaded, Anatomy anatomy, Purpose purpose, const Warn& warn) {
  const ContourSettings& contours = loaded.settings.contours;
  loaded.is_from_contours = true;
  if (anatomy.target && !loaded.origin.empty()) warn_of_size(*anatomy.target, warn);
  contours.surrogates.add_to(anatomy, contours.organs, loaded.notes);
  contours.add_margin(anatomy, loaded.notes);
  try {
    loaded.input = build_case(anatomy, contours.geometry, warn);
  } catch (const InputError&) {
    if (purpose == Purpose::planning) throw;
    loaded.input.anatomy = anatomy;
  }
  if (anatomy.target && !contours.geometry.template_origin_mm) {
    // Replanning on new contours needs the template where it was.
    const Vec3 origin = template_origin(*anatomy.target, contours.geometry);
    loaded.assumed.emplace_back("template-origin", fmt::format("{},{},{}", origin.x, origin.y, origin.z));
  }
}

/// The ROIs beyond the three organs that any setting names.
std::vector<std::string> other_rois(const RunSettings& settings) {
  std::vector<std::string> names = settings.groups.regions();
  names.insert(names.end(), settings.rules.regions().begin(), settings.rules.regions().end());
  for (const Measure& measure : settings.figures.measures) names.push_back(measure.structure);
  for (const Goal& goal : settings.model.goals) names.push_back(goal.measure.structure);
  return names;
}

void take_structure_set(LoadedCase& loaded, const StructureSet& set, Purpose purpose, const Warn& warn) {
  OrganChoice choice = loaded.settings.contours.organs;
  choice.others = other_rois(loaded.settings);
  ChosenAnatomy chosen = choose_anatomy(set, loaded.settings.contours.surrogates.drawn_organs(choice, set), warn);

  loaded.structure_set = set.path;
  loaded.references = set.references;
  loaded.notes.push_back(chosen.description);
  if (!chosen.frame_of_reference_uid.empty()) {
    loaded.references.frame_of_reference_uid = chosen.frame_of_reference_uid;
    loaded.references.patient_and_study.set_text("FrameOfReferenceUID", chosen.frame_of_reference_uid);
  }
  naming_the_file(set.path, [&] { lay_out(loaded, std::move(chosen.anatomy), purpose, warn); });
  loaded.input.frame = chosen.frame;
}

void take_masks(LoadedCase& loaded, const MaskSet& masks, Purpose purpose, const Warn& warn) {
  OrganChoice choice = loaded.settings.contours.organs;
  choice.others = other_rois(loaded.settings);
  const StructureSet set = contours_to_choose_from(masks, choice);
  ChosenAnatomy chosen = choose_anatomy(set, loaded.settings.contours.surrogates.drawn_organs(choice, set), warn);
  name_mask_organs(chosen.anatomy);
  loaded.notes.push_back(chosen.description);
  naming_the_file(set.path, [&] { lay_out(loaded, std::move(chosen.anatomy), purpose, warn); });
  loaded.input.frame = chosen.frame;
}

void take_case(LoadedCase& loaded, const Case& input, Purpose purpose, const Warn& warn) {
  const RunSettings& settings = loaded.settings;
  if (const Settings given = settings.typed(topic::kContours); !given.empty() && purpose == Purpose::planning) {
    throw InputError(fmt::format("{}: --{} is for a structure set; a case file already has its positions and points",
                                 loaded.origin, given.front().first));
  }
  loaded.input = input;
  settings.contours.move_template(loaded.input);
  loaded.input.seed_types = settings.dose.seeds.seed_types(input.seed_types, warn);
}

LoadedCase begin_case(const CaseSource& source, const RunSettings& settings, Purpose purpose, const Warn& warn) {
  LoadedCase loaded{.settings = settings, .origin = source.origin};
  loaded.settings.take_preset(!std::holds_alternative<Case>(source.content), loaded.notes);
  if (const auto* set = std::get_if<StructureSet>(&source.content)) {
    take_structure_set(loaded, *set, purpose, warn);
  } else if (const auto* masks = std::get_if<MaskSet>(&source.content)) {
    take_masks(loaded, *masks, purpose, warn);
  } else if (const auto* anatomy = std::get_if<Anatomy>(&source.content)) {
    naming_the_file(source.origin, [&] { lay_out(loaded, *anatomy, purpose, warn); });
  } else {
    take_case(loaded, std::get<Case>(source.content), purpose, warn);
  }
  return loaded;
}

void assume_dose(LoadedCase& loaded, const Warn& warn) {
  const Settings assumed = loaded.settings.dose.assume(loaded.input, warn);
  std::string note;
  for (const auto& [name, value] : assumed) note += fmt::format(" --{} {}", name, value);
  if (!note.empty()) loaded.notes.push_back("assuming" + note);
  loaded.assumed.insert(loaded.assumed.end(), assumed.begin(), assumed.end());
}

void apply_settings(LoadedCase& loaded, const Warn& warn) {
  const RunSettings& settings = loaded.settings;
  if (settings.dose.prescription_gy) {
    loaded.input.prescription_gy = *settings.dose.prescription_gy;
    warn_of_prescription(*settings.dose.prescription_gy, warn);
  }
  loaded.goals = settings.apply_goals_and_errors(loaded.input, warn);
  for (const Goal& goal : settings.model.goals) {
    if (find_structure(loaded.input.anatomy, goal.measure.structure) == nullptr && warn) {
      warn(fmt::format("the goal {} cannot be judged: there are no such contours", in_quotes(goal.text())));
    }
  }
  if (!loaded.input.positions_mm.empty())
    loaded.paper_only_flag = settings.groups.apply(loaded.input, settings.contours.geometry);
  settings.rules.apply(loaded.input, loaded.is_from_contours, warn);
}

}  // namespace

CaseSource read_case_source(const std::string& path, const Warn& warn) {
  if (is_mask_input(path)) return {path, read_masks(path)};
  if (is_dicom_input(path)) return {path, read_structure_set(path)};
  return {path, read_case_file(path, warn)};
}

bool holds_contours(const std::string& path) {
  if (is_mask_input(path)) return true;
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return !find_dicom_files(path, "RTSTRUCT").empty();
  if (is_stream(path)) return false;
  if (looks_like_dicom(path)) return load_dicom(path).has("StructureSetROISequence");
  return is_json_file(path) && JsonField::read_file(path).find("point_groups");
}

LoadedCase load_case(const CaseSource& source, const RunSettings& settings, const Warn& warn) {
  LoadedCase loaded = begin_case(source, settings, Purpose::planning, warn);
  if (loaded.is_from_contours) assume_dose(loaded, warn);
  naming_the_file(source.origin, [&] {
    apply_settings(loaded, warn);
    check_case(loaded.input);
  });
  check_open_positions(loaded.input);
  return loaded;
}

LoadedCase load_case(const std::string& path, const RunSettings& settings, const Warn& warn) {
  return load_case(read_case_source(path, warn), settings, warn);
}

LoadedCase load_for_evaluation(const CaseSource& source, const RunSettings& settings, const Warn& warn) {
  LoadedCase loaded = begin_case(source, settings, Purpose::evaluation, warn);
  naming_the_file(source.origin, [&] { apply_settings(loaded, warn); });
  return loaded;
}

}  // namespace seedplan
