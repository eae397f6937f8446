#include "solver/api/settings/rule_settings.hpp"

#include <fmt/core.h>

#include <cctype>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/blocking.hpp"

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

}  // namespace

void RuleSettings::declare(Options& options) {
  const Range count = Range::at_least(0);
  const Range cost{0, limits::kWeight};
  const Range clearance{0, 100};
  options.group("Implant constraints");
  options.integer("max-needles", "N", max_needles_, count, "Use at most this many needles");
  options.integer("max-seeds", "N", max_seeds_, count, "Use at most this many seeds");
  options.integer("min-seeds", "N", min_seeds_, count, "Use at least this many seeds");
  options.integer("min-seeds-per-needle", "N", min_seeds_per_needle_, Range::at_least(1),
                  "Put at least this many seeds in each needle that is used");
  options.flag("no-back-to-back", no_back_to_back_, "Leave room for a spacer between the seeds of a needle");
  options.number("needle-cost", "COST", needle_cost_, cost, "Add this to the penalty for each needle");
  options.number("seed-cost", "COST", seed_cost_, cost, "Add this to the penalty for each seed");
  options.texts("block-hole", "HOLE", blocked_holes_, "Leave out template holes, such as c2.5,D3 or x,y in mm");
  options.number("urethra-clearance", "MM", urethra_clearance_mm_, clearance,
                 "Keep seeds this far from the urethra, and needles out of it");
  options.number("rectum-clearance", "MM", rectum_clearance_mm_, clearance,
                 "Keep seeds this far from the rectum, and needles out of it");
}

void RuleSettings::apply(Case& input, const Warn& warn) const {
  ImplantRules& rules = input.rules;
  if (max_needles_) rules.max_needles = max_needles_;
  if (max_seeds_) rules.max_seeds = max_seeds_;
  rules.min_seeds = min_seeds_.value_or(rules.min_seeds);
  rules.min_seeds_per_needle = min_seeds_per_needle_.value_or(rules.min_seeds_per_needle);
  rules.no_back_to_back = rules.no_back_to_back || no_back_to_back_;
  rules.needle_cost = needle_cost_.value_or(rules.needle_cost);
  rules.seed_cost = seed_cost_.value_or(rules.seed_cost);

  const NeedleTemplate grid = template_of(input);
  for (const std::string& list : blocked_holes_) {
    for (const std::string& hole : listed_holes(list)) {
      if (block_hole(input, grid.hole_at(hole)) == 0 && warn) {
        warn(fmt::format("--block-hole {} changes nothing: that hole has no positions", in_quotes(hole)));
      }
    }
  }
  const auto keep_clear = [&](PointKind organ, const char* name, const std::optional<double>& mm) {
    if (mm && !keep_clear_of(input, organ, *mm) && warn) {
      warn(fmt::format("--{}-clearance changes nothing: there is no {}", name, name));
    }
  };
  keep_clear(PointKind::urethra, "urethra", urethra_clearance_mm_);
  keep_clear(PointKind::rectum, "rectum", rectum_clearance_mm_);
}

}  // namespace seedplan
