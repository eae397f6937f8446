#include "solver/api/settings/rule_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/blocking.hpp"
#include "brachy/evaluation/goal.hpp"

namespace seedplan {
namespace {

/// "D3,d3.5" is a list of names, but "-5,10" is one pair of coordinates.
std::vector<std::string> listed_holes(const std::string& text) {
  std::vector<std::string> holes(1);
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = trimmed(std::string_view(text).substr(i + 1));
    const bool name_follows = !rest.empty() && std::isalpha(static_cast<unsigned char>(rest.front())) != 0;
    if (text[i] == ',' && name_follows) {
      holes.emplace_back();
    } else {
      holes.back() += text[i];
    }
  }
  return holes;
}

double column_x_mm(const NeedleTemplate& grid, const std::string& typed) {
  if (const std::optional<double> x_mm = parse_number(typed); x_mm && std::abs(*x_mm) <= limits::kCoordinateMm)
    return *x_mm;
  if (typed.size() == 1 && std::isalpha(static_cast<unsigned char>(typed.front())) != 0)
    return grid.hole_at(typed + "1").x;
  throw InputError(fmt::format("{} is not a template column; write a letter such as D, or x in mm", in_quotes(typed)));
}

/// The column nearest to the middle of the positions.
double middle_column_x_mm(const Case& input) {
  if (input.positions_mm.empty()) throw InputError("--mirror needs --mirror-column X where there are no positions");
  const NeedleTemplate grid = template_of(input);
  double sum_mm = 0;
  for (const Vec3& position : input.positions_mm) sum_mm += position.x;
  const double middle_mm = sum_mm / static_cast<double>(input.positions_mm.size());
  return grid.a1_mm.x + grid.spacing_mm * std::round((middle_mm - grid.a1_mm.x) / grid.spacing_mm);
}

/// A flag that can also be turned off, as with --mirror=off, so that it can overrule a preset or a case file.
void add_switch(Options& options, std::string name, std::optional<bool>& target, std::string help) {
  const auto assign = [&target](const std::string& value) { target = parse_truth(value); };
  options.custom(std::move(name), "", assign, std::move(help)).form = Option::Form::flag;
}

}  // namespace

void RuleSettings::declare(Options& options) {
  const Range count = Range::at_least(0);
  const Range cost{0, limits::kWeight};
  options.group("Implant constraints");
  options.integer("max-needles", "N", max_needles_, count, "Use at most this many needles");
  options.integer("max-seeds", "N", max_seeds_, count, "Use at most this many seeds");
  options.integer("min-seeds", "N", min_seeds_, count, "Use at least this many seeds");
  options.integer("min-seeds-per-needle", "N", min_seeds_per_needle_, Range::at_least(1),
                  "Put at least this many seeds in each needle that is used");
  options.integer("max-seeds-per-needle", "N", max_seeds_per_needle_, Range::at_least(1),
                  "Put at most this many seeds in a needle");
  add_switch(options, "no-back-to-back", no_back_to_back_, "Leave room for a spacer between the seeds of a needle");
  add_switch(options, "strands", strands_, "Load each needle with one unbroken run of seeds");
  options.number("strand-pitch", "MM", strand_pitch_mm_, {1, 100},
                 "Strands with their seeds this far apart (default: 10)");
  add_switch(options, "mirror", mirror_, "Make the plan symmetric from left to right");
  options.text("mirror-column", "COLUMN", mirror_column_,
               "Mirror about this column, such as D or x in mm; by default the middle one");
  options.number("min-needle-distance", "MM", min_needle_distance_mm_, {0, 100},
                 "Keep needles at least this far apart");
  options.number("needle-cost", "COST", needle_cost_, cost, "Add this to the penalty for each needle");
  options.number("seed-cost", "COST", seed_cost_, cost, "Add this to the penalty for each seed");
  declare_blocking(options);
}

void RuleSettings::declare_blocking(Options& options) {
  const Range clearance{0, 100};
  options.texts("block-hole", "HOLE", blocked_holes_, "Leave out template holes, such as c2.5,D3 or x,y in mm");
  options.texts("block-column", "COLUMN", blocked_columns_, "Leave out template columns, such as D or x in mm");
  options.texts("block-roi", "ROI", obstacles_, "Keep needles out of this ROI, such as the pubic arch");
  options.number("urethra-clearance", "MM", urethra_clearance_mm_, clearance,
                 "Keep seeds this far from the urethra, and needles out of it");
  options.number("rectum-clearance", "MM", rectum_clearance_mm_, clearance,
                 "Keep seeds this far from the rectum, and needles out of it");
  const auto open_organs = [this](const std::string& list) {
    for (const std::string& name : comma_separated(list)) {
      const bool is_urethra = index_of_name("organ", name, std::vector<std::string>{"urethra", "rectum"}) == 0;
      open_organs_.push_back(is_urethra ? PointKind::urethra : PointKind::rectum);
    }
  };
  options
      .custom("allow-needles-through", "urethra|rectum", open_organs,
              "Let needles pass through this organ on their way to a seed")
      .repeatable();
}

void RuleSettings::apply(Case& input, bool is_from_contours, const Warn& warn) const {
  ImplantRules& rules = input.rules;
  if (max_needles_) rules.max_needles = max_needles_;
  if (max_seeds_) rules.max_seeds = max_seeds_;
  if (max_seeds_per_needle_) rules.max_seeds_per_needle = max_seeds_per_needle_;
  rules.min_seeds = min_seeds_.value_or(rules.min_seeds);
  rules.min_seeds_per_needle = min_seeds_per_needle_.value_or(rules.min_seeds_per_needle);
  rules.no_back_to_back = no_back_to_back_.value_or(rules.no_back_to_back);
  rules.min_needle_distance_mm = min_needle_distance_mm_.value_or(rules.min_needle_distance_mm);
  rules.needle_cost = needle_cost_.value_or(rules.needle_cost);
  rules.seed_cost = seed_cost_.value_or(rules.seed_cost);
  apply_patterns(input);
  apply_blocking(input, is_from_contours, warn);
}

void RuleSettings::apply_patterns(Case& input) const {
  constexpr double kUsualPitchMm = 10;
  ImplantRules& rules = input.rules;
  if (!strands_.value_or(strand_pitch_mm_ || rules.strand_pitch_mm)) {
    rules.strand_pitch_mm.reset();
  } else {
    rules.strand_pitch_mm = strand_pitch_mm_.value_or(rules.strand_pitch_mm.value_or(kUsualPitchMm));
  }
  if (!mirror_.value_or(!mirror_column_.empty() || rules.mirror_x_mm)) {
    rules.mirror_x_mm.reset();
  } else if (!mirror_column_.empty()) {
    rules.mirror_x_mm = column_x_mm(template_of(input), std::string(trimmed(mirror_column_)));
  } else if (!rules.mirror_x_mm) {
    rules.mirror_x_mm = middle_column_x_mm(input);
  }
}

void RuleSettings::apply_blocking(Case& input, bool is_from_contours, const Warn& warn) const {
  const auto expect = [&](bool has_effect, std::string_view flag, std::string_view reason) {
    if (!has_effect && warn) warn(fmt::format("--{} changes nothing: {}", flag, reason));
  };
  const NeedleTemplate grid = template_of(input);
  for (const std::string& list : blocked_holes_) {
    for (const std::string& hole : listed_holes(list)) {
      expect(block_hole(input, grid.hole_at(hole)) > 0, "block-hole " + in_quotes(hole), "that hole has no positions");
    }
  }
  for (const std::string& list : blocked_columns_) {
    for (const std::string& column : comma_separated(list)) {
      expect(block_column(input, column_x_mm(grid, column)) > 0, "block-column " + in_quotes(column),
             "that column has no positions");
    }
  }
  for (const std::string& name : obstacles_) {
    const Structure* obstacle = find_structure(input.anatomy, name);
    if (obstacle == nullptr) throw InputError(fmt::format("--block-roi {}: it has no contours", in_quotes(name)));
    expect(block_behind(input, *obstacle) > 0, "block-roi " + in_quotes(name), "no needle passes through it");
  }
  for (const PointKind organ : {PointKind::urethra, PointKind::rectum}) {
    const std::optional<double>& mm = organ == PointKind::urethra ? urethra_clearance_mm_ : rectum_clearance_mm_;
    const std::optional<Structure>& contours =
        organ == PointKind::urethra ? input.anatomy.urethra : input.anatomy.rectum;
    const std::string name = point_kind_name(organ);
    const bool is_open = std::ranges::count(open_organs_, organ) > 0;
    if (mm) {
      expect((is_open ? keep_seeds_from : keep_clear_of)(input, organ, *mm), name + "-clearance",
             "there is no " + name);
    } else if (contours && is_from_contours && !is_open) {
      block_behind(input, *contours);
    }
  }
}

}  // namespace seedplan
