#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/case/needles.hpp"
#include "solver/api/report/drawing.hpp"
#include "solver/api/report/sections.hpp"

namespace seedplan::report {
namespace {

/// A family of planes along the needles.
struct Direction {
  bool is_sagittal = true;
  double Vec3::*fixed = nullptr;   ///< The same all over a plane.
  double Vec3::*across = nullptr;  ///< The axis in the plane, other than z.
  const char* name = nullptr;
  const char* first_side = nullptr;
  const char* last_side = nullptr;
};

constexpr Direction kSagittal{true, &Vec3::x, &Vec3::y, "Sagittal", "Right", "Left"};
constexpr Direction kCoronal{false, &Vec3::y, &Vec3::x, "Coronal", "Anterior", "Posterior"};

/// Sagittal with the base on the left, as ultrasound shows it, and coronal with the base at the top. Both have one
/// size.
Picture picture_at(const Direction& direction, const Box& box, double plane_mm) {
  constexpr double kMarginMm = 13;
  const Vec3 size = box.high - box.low;
  const double height_mm = std::max(size.y, size.z) + 2 * kMarginMm;
  const double width_mm = std::max(std::max(size.x, size.z) + 2 * kMarginMm, height_mm);
  const Vec3 right = direction.is_sagittal ? Vec3{0, 0, -1} : Vec3{1, 0, 0};
  const Vec3 down = direction.is_sagittal ? Vec3{0, 1, 0} : Vec3{0, 0, -1};
  Vec3 corner = 0.5 * (box.low + box.high) - width_mm / 2 * right - height_mm / 2 * down;
  corner.*direction.fixed = plane_mm;
  return {corner, right, down, width_mm, height_mm};
}

std::string step_to(char command, const Picture& picture, Vec3 place_mm) {
  return fmt::format("{}{} {}", command, picture.x_of(place_mm), picture.y_of(place_mm));
}

/// The slabs that the figures are computed on, as the plane cuts them.
std::string cut_through(const DrawnStructure& drawn, const Direction& direction, const Picture& picture) {
  std::string fill;
  std::string edge;
  const auto step = [&](char command, double across_mm, double z_mm) {
    Vec3 place{0, 0, z_mm};
    place.*direction.across = across_mm;
    return step_to(command, picture, place);
  };
  // Between two slabs the edge runs where only one of them is inside.
  const auto close = [&](std::vector<double> ends, const std::vector<double>& more, double z_mm) {
    ends.insert(ends.end(), more.begin(), more.end());
    std::ranges::sort(ends);
    for (std::size_t i = 1; i < ends.size(); i += 2) edge += step('M', ends[i - 1], z_mm) + step('L', ends[i], z_mm);
  };
  std::vector<double> below;
  double top_mm = 0;
  for (Slice slice : drawn.structure->slices) {
    for (Polygon& polygon : slice.polygons) {
      for (Vec2& vertex : polygon) vertex = direction.is_sagittal ? Vec2{vertex.y, vertex.x} : vertex;
    }
    const std::vector<double> ends = crossings(slice, picture.corner_mm.*direction.fixed);
    if (std::abs(slice.z_low_mm - top_mm) > 0.01) close(std::exchange(below, {}), {}, top_mm);
    close(below, ends, slice.z_low_mm);
    for (std::size_t i = 0; i < ends.size(); ++i) {
      edge += step('M', ends[i], slice.z_low_mm) + step('L', ends[i], slice.z_high_mm);
      fill += i % 2 == 0 ? step('M', ends[i], slice.z_low_mm) + step('L', ends[i], slice.z_high_mm)
                         : step('L', ends[i], slice.z_high_mm) + step('L', ends[i], slice.z_low_mm) + 'Z';
    }
    below = ends;
    top_mm = slice.z_high_mm;
  }
  close(below, {}, top_mm);
  if (fill.empty()) return {};
  return fmt::format(R"(<path class="organ inside {0}" d="{1}"/><path class="organ edge {0}" d="{2}"/>)", drawn.classes,
                     fill, edge);
}

/// The needles and seeds that lie within `reach_mm` of the plane.
std::string needles_near(const JudgedPlan& plan, const Direction& direction, const Picture& picture, double reach_mm) {
  const auto is_near = [&](const PlacedSeed& seed) {
    return std::abs(seed.xyz_mm.*direction.fixed - picture.corner_mm.*direction.fixed) <= reach_mm;
  };
  const auto line = [&](std::string_view classes, Vec3 place, double up_mm, double down_mm) {
    return fmt::format(R"(<path class="{}" d="{}{}"/>)", classes, step_to('M', picture, place + Vec3{0, 0, up_mm}),
                       step_to('L', picture, place - Vec3{0, 0, down_mm}));
  };
  std::string svg;
  for (const LoadedNeedle& needle : needles_of(plan.planned)) {
    if (plan.evaluation.on_template && is_near(needle.seeds.front()))
      svg += line("track", needle.seeds.front().xyz_mm, 0, picture.width_mm);
  }
  for (const PlacedSeed& seed : plan.planned)
    svg += is_near(seed) ? line("rod", seed.xyz_mm, kHalfSeedMm, kHalfSeedMm) : "";
  for (const PlacedSeed& seed : plan.input.implanted)
    svg += is_near(seed) ? line("rod implanted", seed.xyz_mm, kHalfSeedMm, kHalfSeedMm) : "";
  return svg;
}

std::string lengthwise_view(const JudgedPlan& plan, const DoseCalculator& calculator, const Direction& direction,
                            const Picture& picture, double reach_mm) {
  std::string svg;
  for (const DrawnStructure& drawn : drawn_structures(plan)) svg += cut_through(drawn, direction, picture);
  svg += picture.isodoses(calculator, with_implanted(plan.input, plan.planned), plan.input.prescription_gy);
  svg += needles_near(plan, direction, picture, reach_mm);
  const long height = picture.units(picture.height_mm);
  return fmt::format(
      R"(<svg class="backdrop" viewBox="0 0 {} {}" role="img" aria-label="{} view">{}{}<text x="500" y="34" )"
      R"(text-anchor="middle">{}</text><text x="10" y="{}">{}</text></svg>)",
      kPictureWidth, height, direction.name, svg, picture.scale_bar(), direction.is_sagittal ? "Anterior" : "Base",
      height / 2, direction.is_sagittal ? "Base" : "Right");
}

/// The middle of the urethra, or else of the implant.
Vec3 opening_place(const JudgedPlan& plan, const Box& box) {
  const std::optional<Structure>& urethra = plan.input.anatomy.urethra;
  const Slice* slice = urethra ? slice_at(*urethra, (box.low.z + box.high.z) / 2) : nullptr;
  const Box around = slice != nullptr ? bounding_box(*slice) : box;
  return 0.5 * (around.low + around.high);
}

std::string views_along(const Direction& direction, std::span<const JudgedPlan> plans, const Box& box) {
  constexpr double kMostViews = 24;
  const NeedleTemplate holes = template_of(plans.front().input);
  const double low_mm = box.low.*direction.fixed;
  const double high_mm = box.high.*direction.fixed;
  const double anchor_mm = direction.is_sagittal ? holes.a1_mm.x : holes.a1_mm.y;
  const double step_mm =
      holes.spacing_mm * std::max(std::ceil((high_mm - low_mm) / holes.spacing_mm / kMostViews), 1.0);
  const auto nearest = [&](double mm) { return std::lround((mm - anchor_mm) / step_mm); };
  const long first = nearest(low_mm);
  const long last = nearest(high_mm);
  const long opening = std::clamp(nearest(opening_place(plans.front(), box).*direction.fixed), first, last);
  std::vector<DoseCalculator> calculators;
  for (const JudgedPlan& plan : plans) calculators.emplace_back(plan.input.seed_types);
  std::string figures;
  for (long index = first; index <= last; ++index) {
    const double mm = anchor_mm + static_cast<double>(index) * step_mm;
    std::string line = direction.is_sagittal ? holes.column_name(mm) : holes.row_name(mm);
    if (!line.empty()) line = fmt::format("{} {}, ", direction.is_sagittal ? "column" : "row", line);
    figures +=
        fmt::format(R"(<figure class="cut{}"><figcaption>{}, {}{} = {:.1f} mm</figcaption><div>)",
                    index == opening ? " shown" : "", direction.name, line, direction.is_sagittal ? 'x' : 'y', mm);
    for (std::size_t p = 0; p < plans.size(); ++p) {
      figures +=
          fmt::format("<div>{}{}</div>",
                      lengthwise_view(plans[p], calculators[p], direction, picture_at(direction, box, mm), step_mm / 2),
                      plans.size() > 1 ? fmt::format("<p>{}</p>", escaped(plans[p].name)) : "");
    }
    figures += "</div></figure>";
  }
  return fmt::format(
      R"(<div class="viewer">{}<label class="slider">{} <input type="range" min="0" max="{}" value="{}" aria-label="{} plane"> {}</label></div>)",
      figures, direction.first_side, last - first, opening - first, direction.name, direction.last_side);
}

}  // namespace

std::string lengthwise_html(std::span<const JudgedPlan> plans) {
  const JudgedPlan& first = plans.front();
  if (!first.input.anatomy.target && first.planned.empty() && first.input.implanted.empty()) return {};
  const Box box = box_of_implants(plans);
  return fmt::format(
      R"(<div class="pair views">{}{}</div><p class="note">Colours and isodoses are those of the slices. A seed shows )"
      "in the plane nearest to it, with the track of its needle{}. Organs are drawn as the slabs that are "
      "measured.</p>",
      views_along(kSagittal, plans, box), views_along(kCoronal, plans, box),
      first.input.implanted.empty() ? "" : ", or in grey where it is already implanted");
}

}  // namespace seedplan::report
