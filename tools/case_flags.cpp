#include "tools/case_flags.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/margin.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

Vec3 parse_coordinates(const std::string& text, std::size_t fewest) {
  std::vector<double> values;
  for (std::size_t from = 0; from <= text.size();) {
    const std::size_t comma = std::min(text.find(',', from), text.size());
    values.push_back(number_in(trimmed(std::string_view(text).substr(from, comma - from)),
                               {-limits::kCoordinateMm, limits::kCoordinateMm}));
    from = comma + 1;
  }
  if (values.size() < fewest || values.size() > 3) {
    throw InputError(fmt::format("{} is not a list of coordinates in mm, such as 1.5,-2,0", in_quotes(text)));
  }
  values.resize(3);
  return {values[0], values[1], values[2]};
}

template <typename Work>
void naming_the_file(const std::string& path, Work work) {
  try {
    work();
  } catch (const InputError& error) {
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

}  // namespace

void CaseFlags::needs_contours(Option& option) {
  option.assign = [this, name = option.name, assign = option.assign](const std::string& text) {
    assign(text);
    if (contours_only_flag_.empty()) contours_only_flag_ = name;
  };
}

void CaseFlags::declare_dose(Options& options) {
  options.number("prescription", "GY", prescription_gy_, Range::above(0, limits::kDoseGy), "The prescribed dose");
  seeds_.declare(options);
}

void CaseFlags::declare_spacings(Options& options) {
  const auto add = [&](const char* name, double& mm, const char* help) {
    needs_contours(options.number(name, "MM", mm, {0.1, 100}, help));
  };
  add("template-spacing", geometry_.template_spacing_mm, "Between the template's holes");
  add("plane-spacing", geometry_.plane_spacing_mm, "Between the seed planes");
  add("point-spacing", geometry_.point_spacing_mm, "Between the uniformity points");
  add("contour-spacing", geometry_.contour_spacing_mm, "Between the contour points");
}

void CaseFlags::declare(Options& options) {
  const auto add_goal = [this](const std::string& text) { goals_.push_back(parse_goal(text)); };
  const auto set_origin = [this](const std::string& text) {
    geometry_.template_origin_mm = parse_coordinates(text, 3);
  };
  const auto set_offset = [this](const std::string& text) {
    geometry_.template_offset_mm = parse_coordinates(text, 2);
  };
  const Range margin{0, 20};

  options.group("Dose");
  declare_dose(options);
  options.custom("goal", "GOAL", add_goal, R"(Such as "target V100 >= 98" or "rectum D2cc <= 80"; repeat for more)")
      .repeatable();

  options.group("Structure sets");
  needs_contours(options.text("target", "ROI", organs_.target, "The target's name or number; guessed if clear"));
  needs_contours(options.text("urethra", "ROI", organs_.urethra, "The urethra, or none"));
  needs_contours(options.text("rectum", "ROI", organs_.rectum, "The rectum, or none"));
  needs_contours(options.number("margin", "MM", margin_mm_, margin, "Grow the target by this much"));
  needs_contours(options.number("rectal-margin", "MM", rectal_margin_mm_, margin, "Another margin toward the rectum"));
  needs_contours(options.number("seed-margin", "MM", geometry_.seed_margin_mm, margin,
                                "Let seeds lie this far outside the target"));
  declare_spacings(options);
  needs_contours(options.custom("template-origin", "X,Y,Z", set_origin,
                                "Hole A1 in any seed plane, in mm; by default the template is centred on the target"));

  groups_.declare(options);
  rules_.declare(options);
  options.custom("template-offset", "X,Y[,Z]", set_offset, "Move the template by these mm");
  options.group("Options");
}

LoadedCase CaseFlags::load(const std::string& path, const Warn& warn) const {
  LoadedCase loaded;
  if (is_dicom_input(path)) {
    loaded = from_dicom(path, {}, Purpose::planning, warn);
    assume_dose(loaded, warn);
  } else {
    loaded = from_case_file(path, warn);
    if (!contours_only_flag_.empty()) {
      throw InputError(fmt::format("{}: --{} is for a structure set; a case file already has its positions and points",
                                   path, contours_only_flag_));
    }
    loaded.input.seed_types = seeds_.seed_types(loaded.input.seed_types, warn);
  }
  naming_the_file(path, [&] {
    apply(loaded, warn);
    check_case(loaded.input);
  });
  check_open_positions(loaded.input);
  return loaded;
}

LoadedCase CaseFlags::build(Anatomy anatomy, const Warn& warn) const {
  LoadedCase loaded;
  lay_out(loaded, std::move(anatomy), Purpose::planning, warn);
  assume_dose(loaded, warn);
  apply(loaded, warn);
  check_case(loaded.input);
  return loaded;
}

LoadedCase CaseFlags::load_for_evaluation(const std::string& path, const std::vector<std::string>& structures,
                                          const Warn& warn) const {
  LoadedCase loaded =
      is_dicom_input(path) ? from_dicom(path, structures, Purpose::evaluation, warn) : from_case_file(path, warn);
  if (!loaded.is_dicom()) loaded.input.seed_types = seeds_.seed_types(loaded.input.seed_types, warn);
  naming_the_file(path, [&] { apply(loaded, warn); });
  return loaded;
}

LoadedCase CaseFlags::from_case_file(const std::string& path, const Warn& warn) const {
  LoadedCase loaded{read_case_file(path, warn)};
  const Vec3 offset = geometry_.template_offset_mm;
  for (Vec3& position : loaded.input.positions_mm) position = position + offset;
  if (std::optional<NeedleTemplate>& grid = loaded.input.needle_template) {
    grid->a1_mm = {grid->a1_mm.x + offset.x, grid->a1_mm.y + offset.y};
  }
  return loaded;
}

LoadedCase CaseFlags::from_dicom(const std::string& path, const std::vector<std::string>& structures, Purpose purpose,
                                 const Warn& warn) const {
  const StructureSet set = read_structure_set(path);
  OrganChoice choice = organs_;
  choice.others = groups_.regions();
  choice.others.insert(choice.others.end(), structures.begin(), structures.end());
  for (const Goal& goal : goals_) choice.others.push_back(goal.measure.structure);
  ChosenAnatomy chosen = choose_anatomy(set, choice, warn);

  LoadedCase loaded{.structure_set = set.path, .references = set.references, .notes = {chosen.description}};
  if (!chosen.frame_of_reference_uid.empty()) {
    loaded.references.frame_of_reference_uid = chosen.frame_of_reference_uid;
    loaded.references.patient_and_study.set_text("FrameOfReferenceUID", chosen.frame_of_reference_uid);
  }
  if (chosen.anatomy.target) warn_of_size(*chosen.anatomy.target, warn);
  naming_the_file(set.path, [&] { lay_out(loaded, std::move(chosen.anatomy), purpose, warn); });
  loaded.input.frame = chosen.frame;
  return loaded;
}

void CaseFlags::lay_out(LoadedCase& loaded, Anatomy anatomy, Purpose purpose, const Warn& warn) const {
  const Margin margin{margin_mm_, rectal_margin_mm_.value_or(margin_mm_)};
  if (anatomy.target && (margin.all_round_mm > 0 || margin.posterior_mm > 0)) {
    Structure grown = with_margin(*anatomy.target, margin, anatomy.rectum);
    loaded.notes.push_back(fmt::format("with its margin the target grows from {:.1f} to {:.1f} cc",
                                       volume_cc(*anatomy.target), volume_cc(grown)));
    anatomy.others.push_back(std::exchange(*anatomy.target, std::move(grown)));
  }
  try {
    loaded.input = build_case(anatomy, geometry_, warn);
  } catch (const InputError&) {
    if (purpose == Purpose::planning) throw;
    loaded.input.anatomy = anatomy;
  }
  if (anatomy.target && !geometry_.template_origin_mm) {
    // Replanning on new contours needs the template where it was.
    const Vec3 origin = template_origin(*anatomy.target, geometry_);
    loaded.assumed.emplace_back("template-origin", fmt::format("{},{},{}", origin.x, origin.y, origin.z));
  }
}

// The usual figures hold for iodine alone; with another isotope a guess would be far off.
void CaseFlags::assume_dose(LoadedCase& loaded, const Warn& warn) const {
  constexpr double kUsualPrescriptionGy = 145;
  Settings assumed;
  SeedFlags seeds = seeds_;
  if (seeds.sources.empty()) assumed.emplace_back("source", seeds.sources.emplace_back("I125-6711"));
  const bool is_usual = !seeds.duration_h && std::ranges::all_of(seeds.sources, [](const std::string& name) {
    return source_named(name)->nuclide == "I-125";
  });
  if (seeds.strengths.empty() && is_usual) assumed.emplace_back("strength", seeds.strengths.emplace_back("0.5"));
  loaded.input.seed_types = seeds.seed_types({}, warn);
  if (!prescription_gy_) {
    if (!is_usual) throw InputError("give the dose with --prescription; only permanent I-125 has a default");
    loaded.input.prescription_gy = kUsualPrescriptionGy;
    assumed.emplace_back("prescription", fmt::format("{}", kUsualPrescriptionGy));
  }
  std::string note;
  for (const auto& [name, value] : assumed) note += fmt::format(" --{} {}", name, value);
  if (!note.empty()) loaded.notes.push_back("assuming" + note);
  loaded.assumed.insert(loaded.assumed.end(), assumed.begin(), assumed.end());
}

void CaseFlags::apply(LoadedCase& loaded, const Warn& warn) const {
  if (prescription_gy_) {
    loaded.input.prescription_gy = *prescription_gy_;
    warn_of_prescription(*prescription_gy_, warn);
  }
  loaded.goals = goals_;
  for (const Goal& goal : goals_) {
    if (find_structure(loaded.input.anatomy, goal.measure.structure) == nullptr && warn) {
      warn(fmt::format("the goal {} cannot be judged: there are no such contours", in_quotes(goal.text())));
    }
  }
  if (loaded.input.positions_mm.empty()) return;
  loaded.paper_only_flag = groups_.apply(loaded.input, geometry_);
  rules_.apply(loaded.input, warn);
}

}  // namespace seedplan
