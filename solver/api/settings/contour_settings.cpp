#include "solver/api/settings/contour_settings.hpp"

#include <fmt/format.h>

#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "solver/api/settings/units.hpp"

namespace seedplan {
namespace {

Vec3 parse_coordinates(const std::string& text, std::size_t fewest) {
  std::vector<double> values;
  for (const std::string& part : comma_separated(text)) {
    values.push_back(number_in(part, {-limits::kCoordinateMm, limits::kCoordinateMm}));
  }
  if (values.size() < fewest || values.size() > 3) {
    throw InputError(fmt::format("{} is not a list of coordinates in mm, such as 1.5,-2,0", in_quotes(text)));
  }
  values.resize(3);
  return {values[0], values[1], values[2]};
}

}  // namespace

void ContourSettings::declare(Options& options) {
  options.group("Structure sets and masks");
  options.text("target", "ROI", organs.target,
               "The target's name or number, or a mask's labels, as in 1+2; guessed if clear");
  options.text("urethra", "ROI", organs.urethra, "The urethra, a further mask file, surrogate, or none");
  options.text("rectum", "ROI", organs.rectum, "The rectum, likewise");
  options.flag("surrogate-organs", surrogates.fills_in, "Make up a urethra and a rectum where the input lacks them");
  take_lengths(
      options.number("surrogate-diameter", "MM", surrogates.urethra_diameter_mm, {1, 15}, "Of a surrogate urethra"));
  take_lengths(
      options.number("surrogate-gap", "MM", surrogates.rectum_gap_mm, {0, 30}, "From the gland to a surrogate rectum"));
  const auto add = [&](const char* name, auto& mm, const char* help) {
    take_lengths(options.number(name, "MM", mm, {0, 20}, help));
  };
  add("margin", margin.all_round_mm, "Grow the target by this much");
  add("rectal-margin", rectal_margin_mm, "Another margin toward the rectum");
  add("anterior-margin", margin.anterior_mm, "Another margin toward the front");
  add("left-margin", margin.left_mm, "Another margin toward the patient's left");
  add("right-margin", margin.right_mm, "Another margin toward the patient's right");
  add("superior-margin", margin.superior_mm, "Another margin beyond the base");
  add("inferior-margin", margin.inferior_mm, "Another margin beyond the apex");
  add("seed-margin", geometry.seed_margin_mm, "Let seeds lie this far outside the target");
  declare_spacings(options);
  const auto set_origin = [this](const std::string& text) { geometry.template_origin_mm = parse_coordinates(text, 3); };
  options.custom("template-origin", "X,Y,Z", set_origin,
                 "Hole A1 in any seed plane, in mm; by default the template is centred on the target");
}

void ContourSettings::declare_spacings(Options& options) {
  const auto add = [&](const char* name, double& mm, const char* help) {
    take_lengths(options.number(name, "MM", mm, {0.1, 100}, help));
  };
  add("template-spacing", geometry.template_spacing_mm, "Between the template's holes");
  add("plane-spacing", geometry.plane_spacing_mm, "Between the seed planes");
  add("point-spacing", geometry.point_spacing_mm, "Between the uniformity points");
  add("contour-spacing", geometry.contour_spacing_mm, "Between the contour points");
}

void ContourSettings::declare_offset(Options& options) {
  const auto set_offset = [this](const std::string& text) { geometry.template_offset_mm = parse_coordinates(text, 2); };
  options.custom("template-offset", "X,Y[,Z]", set_offset, "Move the template by these mm");
}

void ContourSettings::add_margin(Anatomy& anatomy, std::vector<std::string>& notes) const {
  Margin all = margin;
  all.posterior_mm = rectal_margin_mm.value_or(margin.all_round_mm);
  if (anatomy.target && all.widest_mm() > 0) {
    Structure grown = with_margin(*anatomy.target, all, anatomy.rectum);
    notes.push_back(fmt::format("with its margin the target grows from {:.1f} to {:.1f} cc", volume_cc(*anatomy.target),
                                volume_cc(grown)));
    anatomy.others.push_back(std::exchange(*anatomy.target, std::move(grown)));
  }
}

void ContourSettings::move_template(Case& input) const {
  const Vec3 offset = geometry.template_offset_mm;
  for (Vec3& position : input.positions_mm) position = position + offset;
  if (std::optional<NeedleTemplate>& grid = input.needle_template) {
    grid->a1_mm = {grid->a1_mm.x + offset.x, grid->a1_mm.y + offset.y};
  }
}

}  // namespace seedplan
