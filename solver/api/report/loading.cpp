#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/case/needle_template.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/evaluation/dose.hpp"
#include "solver/api/report/sections.hpp"

namespace seedplan::report {
namespace {

/// The target's widest slice, faintly, for orientation.
std::string gland_outline(const Case& input, Vec2 origin_mm, double scale) {
  if (!input.anatomy.target || input.anatomy.target->slices.empty()) return {};
  const std::vector<Slice>& slices = input.anatomy.target->slices;
  const auto is_smaller = [](const Slice& a, const Slice& b) { return area_mm2(a) < area_mm2(b); };
  std::string svg;
  for (const Polygon& polygon : std::max_element(slices.begin(), slices.end(), is_smaller)->polygons) {
    std::string points;
    for (const Vec2& p : polygon)
      points += fmt::format("{:.1f},{:.1f} ", (p.x - origin_mm.x) * scale, (p.y - origin_mm.y) * scale);
    svg += fmt::format(R"(<polygon class="gland" points="{}"/>)", points);
  }
  return svg;
}

std::string template_diagram(const JudgedPlan& plan, const std::vector<LoadedNeedle>& needles) {
  constexpr int kCell = 40;
  constexpr long kMostHolesAcross = 60;
  const NeedleTemplate holes = template_of(plan.input);
  const double step = holes.spacing_mm;
  Box box = box_around(plan.planned, 0);
  if (plan.input.anatomy.target) box = box_around(box, bounding_box(*plan.input.anatomy.target));
  // One cell beyond the first hole holds the labels.
  const Vec2 origin{holes.a1_mm.x + step * (std::floor((box.low.x - holes.a1_mm.x) / step + 0.01) - 1),
                    holes.a1_mm.y + step * (std::floor((box.low.y - holes.a1_mm.y) / step + 0.01) - 1)};
  const long columns = std::lround(std::ceil((box.high.x - origin.x) / step - 0.01));
  const long rows = std::lround(std::ceil((box.high.y - origin.y) / step - 0.01));
  if (std::max(columns, rows) > kMostHolesAcross) return {};

  std::string svg = gland_outline(plan.input, origin, kCell / step);
  std::string dots;
  for (int column = 1; column <= columns; ++column) {
    svg += fmt::format(R"(<text x="{}" y="5">{}</text>)", column * kCell, holes.column_name(origin.x + column * step));
    for (int row = 1; row <= rows; ++row) dots += fmt::format("M{} {}h0", column * kCell, row * kCell);
  }
  for (int row = 1; row <= rows; ++row) {
    svg += fmt::format(R"(<text x="0" y="{}">{}</text>)", row * kCell + 5, holes.row_name(origin.y + row * step));
  }
  svg += fmt::format(R"(<path class="holes" d="{}"/>)", dots);
  for (const LoadedNeedle& needle : needles) {
    const double x = (needle.hole_mm.x - origin.x) * kCell / step;
    const double y = (needle.hole_mm.y - origin.y) * kCell / step;
    svg += fmt::format(
        R"(<circle class="seed" cx="{0:.1f}" cy="{1:.1f}" r="14"/><text class="count" x="{0:.1f}" y="{2:.1f}">{3}</text>)",
        x, y, y + 5, needle.seeds.size());
  }
  return fmt::format(R"(<svg class="template" viewBox="-20 -20 {} {}" role="img" aria-label="Template">{}</svg>)",
                     (columns + 1) * kCell, (rows + 1) * kCell, svg);
}

bool is_strand(const LoadedNeedle& needle, double pitch_mm) {
  const auto is_off_pitch = [&](const PlacedSeed& upper, const PlacedSeed& lower) {
    return std::abs(upper.xyz_mm.z - lower.xyz_mm.z - pitch_mm) > kRuleToleranceMm;
  };
  return needle.seeds.size() > 1 && std::ranges::adjacent_find(needle.seeds, is_off_pitch) == needle.seeds.end();
}

/// How many strands of each length to prepare.
std::string strands_text(const std::vector<LoadedNeedle>& needles, double pitch_mm) {
  std::map<std::size_t, int> of_length;
  int strands = 0;
  for (const LoadedNeedle& needle : needles) {
    if (!is_strand(needle, pitch_mm)) continue;
    ++of_length[needle.seeds.size()];
    ++strands;
  }
  if (strands == 0) return {};
  std::vector<std::string> counts;
  for (const auto& [seeds, count] : of_length) counts.push_back(fmt::format("{} of {} seeds", count, seeds));
  return fmt::format("<p>Strands, each one unbroken run at {:g} mm, fill {} of the {} needles: {}.</p>", pitch_mm,
                     strands, needles.size(), fmt::join(counts, ", "));
}

/// The needle from the side, with its tip on the left and its seeds at their depths.
std::string needle_strip(const LoadedNeedle& needle, const Box& extent, bool stranded, bool shows_types) {
  constexpr double kUnitsPerMm = 4;
  const auto x_of = [&](const PlacedSeed& seed) { return (extent.high.z - seed.xyz_mm.z) * kUnitsPerMm + 10; };
  const double width = (extent.high.z - extent.low.z) * kUnitsPerMm + 20;
  const double tip = x_of(needle.seeds.front());
  const double last = x_of(needle.seeds.back());
  std::string svg = stranded
                        ? fmt::format(R"(<rect class="strand" x="{:.1f}" y="1" width="{:.1f}" height="14" rx="5"/>)",
                                      tip - 9.5, last - tip + 19)
                        : fmt::format(R"(<path class="spacers" d="M{:.1f} 8H{:.1f}"/>)", tip, last);
  for (const PlacedSeed& seed : needle.seeds) {
    svg += fmt::format(R"(<rect class="seed" x="{:.1f}" y="2" width="18" height="12" rx="4"/>)", x_of(seed) - 9);
    if (shows_types) svg += fmt::format(R"(<text class="count" x="{:.1f}" y="12">{}</text>)", x_of(seed), seed.type);
  }
  return fmt::format(
      R"(<svg class="strip" width="{0:.0f}" viewBox="0 0 {0:.0f} 16" role="img" aria-label="{1}">{2}</svg>)", width,
      needle.loading(), svg);
}

}  // namespace

std::string loading_html(const JudgedPlan& plan) {
  if (!plan.evaluation.on_template || plan.planned.empty()) return {};
  const std::vector<LoadedNeedle> needles = needles_of(plan.planned);
  const NeedleTemplate holes = template_of(plan.input);
  const double base_mm = base_plane_mm(plan.input, plan.planned);
  const Box extent = box_around(plan.planned, 0);
  const double pitch_mm = plan.input.rules.strand_pitch_mm.value_or(10);
  std::string rows;
  int number = 0;
  for (const LoadedNeedle& needle : needles) {
    const std::string loading = needle.loading();
    const bool stranded = is_strand(needle, pitch_mm);
    const std::string_view others = needle.seeds.size() == 1 ? "single" : "custom";
    rows += fmt::format(
        R"(<tr><td>{}</td><td>{}</td><td>{:.1f}</td><td>{}</td><td>{}</td><td>{}</td><td class="words">{}</td></tr>)",
        ++number, holes.hole_name(needle.hole_mm), base_mm - needle.seeds.front().xyz_mm.z, needle.seeds.size(),
        std::count(loading.begin(), loading.end(), '-'), stranded ? "strand" : others,
        needle_strip(needle, extent, stranded, plan.input.seed_types.size() > 1));
  }
  return fmt::format(
      R"(<div class="pair loading"><div>{}{}<p class="note">Each needle shows its number of seeds. A depth is how far
the centre of the first seed lies short of the base plane, z = {:.1f} mm. A spacer is 5 mm long.</p></div>
<table class="needles"><thead><tr><th>Needle</th><th>Hole</th><th>Depth, mm</th><th>Seeds</th><th>Spacers</th>
<th>Load</th><th class="words">Base to apex</th></tr></thead><tbody>{}</tbody></table></div>)",
      template_diagram(plan, needles), strands_text(needles, pitch_mm), base_mm, rows);
}

}  // namespace seedplan::report
