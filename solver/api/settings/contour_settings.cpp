#include "solver/api/settings/contour_settings.hpp"

#include <fmt/core.h>

#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/margin.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"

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
  const Range margin{0, 20};
  options.group("Structure sets");
  options.text("target", "ROI", organs.target, "The target's name or number; guessed if clear");
  options.text("urethra", "ROI", organs.urethra, "The urethra, or none");
  options.text("rectum", "ROI", organs.rectum, "The rectum, or none");
  options.number("margin", "MM", margin_mm, margin, "Grow the target by this much");
  options.number("rectal-margin", "MM", rectal_margin_mm, margin, "Another margin toward the rectum");
  options.number("seed-margin", "MM", geometry.seed_margin_mm, margin, "Let seeds lie this far outside the target");
  declare_spacings(options);
  const auto set_origin = [this](const std::string& text) { geometry.template_origin_mm = parse_coordinates(text, 3); };
  options.custom("template-origin", "X,Y,Z", set_origin,
                 "Hole A1 in any seed plane, in mm; by default the template is centred on the target");
}

void ContourSettings::declare_spacings(Options& options) {
  const Range spacing{0.1, 100};
  options.number("template-spacing", "MM", geometry.template_spacing_mm, spacing, "Between the template's holes");
  options.number("plane-spacing", "MM", geometry.plane_spacing_mm, spacing, "Between the seed planes");
  options.number("point-spacing", "MM", geometry.point_spacing_mm, spacing, "Between the uniformity points");
  options.number("contour-spacing", "MM", geometry.contour_spacing_mm, spacing, "Between the contour points");
}

void ContourSettings::declare_offset(Options& options) {
  const auto set_offset = [this](const std::string& text) { geometry.template_offset_mm = parse_coordinates(text, 2); };
  options.custom("template-offset", "X,Y[,Z]", set_offset, "Move the template by these mm");
}

void ContourSettings::add_margin(Anatomy& anatomy, std::vector<std::string>& notes) const {
  const Margin margin{margin_mm, rectal_margin_mm.value_or(margin_mm)};
  if (anatomy.target && (margin.all_round_mm > 0 || margin.posterior_mm > 0)) {
    Structure grown = with_margin(*anatomy.target, margin, anatomy.rectum);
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
