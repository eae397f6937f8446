#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/case/needle_template.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/evaluation/dose.hpp"
#include "solver/api/report/drawing.hpp"
#include "solver/api/report/sections.hpp"

namespace seedplan::report {
namespace {

/// The target's planes, and planes through any seeds beyond them, in rising z.
std::vector<double> planes_of(std::span<const JudgedPlan> plans) {
  constexpr std::size_t kMostPlanes = 300;
  std::vector<double> planes;
  if (const auto& target = plans.front().input.anatomy.target) {
    for (const Slice& slice : target->slices) planes.push_back(slice.z_mm);
  }
  for (const JudgedPlan& plan : plans) {
    for (const PlacedSeed& seed : with_implanted(plan.input, plan.planned)) {
      const auto is_near = [&](double z) { return std::abs(z - seed.xyz_mm.z) <= 2.51; };
      if (std::none_of(planes.begin(), planes.end(), is_near)) planes.push_back(seed.xyz_mm.z);
    }
  }
  std::sort(planes.begin(), planes.end());
  std::vector<double> kept;
  for (std::size_t i = 0; i < planes.size(); i += (planes.size() - 1) / kMostPlanes + 1) kept.push_back(planes[i]);
  return kept;
}

/// The middle plane, or the next where that one holds seeds and the middle does not.
std::size_t opening_plane(const std::vector<double>& planes, const JudgedPlan& plan) {
  const auto has_seeds = [&](double z_mm) {
    const auto is_cut = [&](const PlacedSeed& seed) { return std::abs(seed.xyz_mm.z - z_mm) <= kHalfSeedMm; };
    return std::any_of(plan.planned.begin(), plan.planned.end(), is_cut);
  };
  const std::size_t middle = planes.size() / 2;
  return middle > 0 && !has_seeds(planes[middle]) && has_seeds(planes[middle - 1]) ? middle - 1 : middle;
}

/// A square around the seeds and the target, with room behind for the rectum's near wall.
Box view_of(std::span<const JudgedPlan> plans) {
  constexpr double kMarginMm = 13;
  Box box = box_of_implants(plans);
  if (plans.front().input.anatomy.rectum) box.high.y += 6;
  const double half = std::max(box.high.x - box.low.x, box.high.y - box.low.y) / 2 + kMarginMm;
  const Vec3 centre = 0.5 * (box.low + box.high);
  return {centre - Vec3{half, half, 0}, centre + Vec3{half, half, 0}};
}

/// Draws one plan's slices.
class SlicePainter {
 public:
  SlicePainter(const JudgedPlan& plan, const Box& view, std::span<const double> planes)
      : plan_(plan),
        view_(view),
        planes_(planes),
        scale_(kPictureWidth / (view.high.x - view.low.x)),
        seeds_(with_implanted(plan.input, plan.planned)),
        structures_(drawn_structures(plan)),
        calculator_(plan.input.seed_types) {}

  /// What all the slices share: the template, the needles and the scale.
  std::string backdrop() const {
    std::string svg;
    if (plan_.evaluation.on_template) {
      svg = template_marks();
      for (const LoadedNeedle& needle : needles_of(plan_.planned)) {
        svg += fmt::format(R"(<circle class="needle" cx="{}" cy="{}" r="11"/>)", x_of(needle.hole_mm.x),
                           y_of(needle.hole_mm.y));
      }
    }
    return svg + picture_at(0).scale_bar();
  }

  std::string slice(double z_mm, std::string_view backdrop_id) const {
    std::string svg = fmt::format(R"(<svg viewBox="0 0 {0} {0}" role="img" aria-label="Slice at z = {1:.1f} mm">)",
                                  kPictureWidth, z_mm);
    for (const DrawnStructure& drawn : structures_) {
      if (const Slice* cut = slice_at(*drawn.structure, z_mm)) svg += path(cut->polygons, "organ " + drawn.classes);
    }
    svg += fmt::format(R"(<use href="#{}"/>)", backdrop_id);
    svg += picture_at(z_mm).isodoses(calculator_, seeds_, plan_.input.prescription_gy);
    for (std::size_t i = 0; i < seeds_.size(); ++i) {
      if (shows_in(seeds_[i], z_mm)) svg += seed_mark(seeds_[i], i < plan_.input.implanted.size());
    }
    return svg + "</svg>";
  }

 private:
  long x_of(double x_mm) const { return std::lround((x_mm - view_.low.x) * scale_); }
  long y_of(double y_mm) const { return std::lround((y_mm - view_.low.y) * scale_); }

  std::string path(const std::vector<Polygon>& polygons, const std::string& classes) const {
    std::string steps;
    for (const Polygon& polygon : polygons) {
      for (std::size_t i = 0; i < polygon.size(); ++i) {
        steps += fmt::format("{}{} {}", i == 0 ? 'M' : ' ', x_of(polygon[i].x), y_of(polygon[i].y));
      }
      if (!polygon.empty()) steps += 'Z';
    }
    return steps.empty() ? steps : fmt::format(R"(<path class="{}" d="{}"/>)", classes, steps);
  }

  std::string template_marks() const {
    constexpr double kLabelRoom = 55;
    const NeedleTemplate holes = template_of(plan_.input);
    if (holes.spacing_mm * scale_ < 20) return {};
    const auto lines = [&](double anchor_mm, double low_mm, double high_mm) {
      std::vector<double> places;
      const double first = std::ceil((low_mm + kLabelRoom / scale_ - anchor_mm) / holes.spacing_mm);
      for (int i = 0; anchor_mm + (first + i) * holes.spacing_mm < high_mm - kLabelRoom / scale_; ++i) {
        places.push_back(anchor_mm + (first + i) * holes.spacing_mm);
      }
      return places;
    };
    std::vector<double> xs = lines(holes.a1_mm.x, view_.low.x, view_.high.x);
    std::vector<double> ys = lines(holes.a1_mm.y, view_.low.y, view_.high.y);
    std::erase_if(xs, [&](double x) { return holes.column_name(x).empty(); });
    std::erase_if(ys, [&](double y) { return y > holes.a1_mm.y + holes.spacing_mm / 2; });
    std::string labels;
    std::string dots;
    for (const double x : xs) {
      labels += fmt::format(R"(<text x="{}" y="32" text-anchor="middle">{}</text>)", x_of(x), holes.column_name(x));
      for (const double y : ys) dots += fmt::format("M{} {}h0", x_of(x), y_of(y));
    }
    for (const double y : ys) labels += fmt::format(R"(<text x="8" y="{}">{}</text>)", y_of(y) + 9, holes.row_name(y));
    return fmt::format(R"(<path class="holes" d="{}"/>{})", dots, labels);
  }

  Picture picture_at(double z_mm) const {
    const double width_mm = view_.high.x - view_.low.x;
    return {{view_.low.x, view_.low.y, z_mm}, {1, 0, 0}, {0, 1, 0}, width_mm, width_mm};
  }

  /// A seed shows in the planes that cut it, and in the nearest one.
  bool shows_in(const PlacedSeed& seed, double z_mm) const {
    const double away_mm = std::abs(seed.xyz_mm.z - z_mm);
    const auto is_nearer = [&](double z) { return std::abs(seed.xyz_mm.z - z) < away_mm; };
    return away_mm <= kHalfSeedMm || std::none_of(planes_.begin(), planes_.end(), is_nearer);
  }

  std::string seed_mark(const PlacedSeed& seed, bool is_implanted) const {
    const long x = x_of(seed.xyz_mm.x);
    const long y = y_of(seed.xyz_mm.y);
    std::string mark = is_implanted
                           ? fmt::format(R"(<rect class="seed" x="{}" y="{}" width="24" height="24"/>)", x - 12, y - 12)
                           : fmt::format(R"(<circle class="seed" cx="{}" cy="{}" r="14"/>)", x, y);
    if (plan_.input.seed_types.size() > 1)
      mark += fmt::format(R"(<text class="type" x="{}" y="{}">{}</text>)", x, y + 7, seed.type);
    return mark;
  }

  const JudgedPlan& plan_;
  Box view_;
  std::span<const double> planes_;
  double scale_;
  std::vector<PlacedSeed> seeds_;
  std::vector<DrawnStructure> structures_;
  DoseCalculator calculator_;
};

std::string slice_legend(const JudgedPlan& plan) {
  std::string items;
  const auto item = [&](std::string_view mark, std::string_view words) {
    items += fmt::format(R"(<li><svg viewBox="0 0 70 36" aria-hidden="true">{}</svg>{}</li>)", mark, escaped(words));
  };
  for (const DrawnStructure& drawn : drawn_structures(plan)) {
    item(fmt::format(R"(<path class="organ {}" d="M4 4h62v28H4Z"/>)", drawn.classes), drawn.name);
  }
  for (const int percent : kIsodosePercents) {
    item(fmt::format(R"(<path class="iso iso{}" d="M0 18h70"/>)", percent),
         fmt::format("{}% ({:g} Gy)", percent, percent / 100.0 * plan.input.prescription_gy));
  }
  const std::string_view seed = R"(<circle class="seed" cx="35" cy="18" r="14"/>)";
  if (plan.input.seed_types.size() == 1) item(seed, "Seed");
  for (std::size_t type = 0; plan.input.seed_types.size() > 1 && type < plan.input.seed_types.size(); ++type) {
    item(fmt::format(R"({}<text class="type" x="35" y="25">{}</text>)", seed, type), plan.input.seed_types[type].name);
  }
  if (!plan.input.implanted.empty())
    item(R"(<rect class="seed" x="23" y="6" width="24" height="24"/>)", "Already implanted");
  if (plan.evaluation.on_template) item(R"(<circle class="needle" cx="35" cy="18" r="11"/>)", "Needle");
  return fmt::format(R"(<ul class="legend">{}</ul>)", items);
}

}  // namespace

std::string slices_html(std::span<const JudgedPlan> plans) {
  const std::vector<double> planes = planes_of(plans);
  if (planes.empty()) return {};
  const Box view = view_of(plans);
  std::vector<SlicePainter> painters;
  std::string backdrops;
  for (const JudgedPlan& plan : plans) {
    const std::size_t index = painters.size();
    backdrops += fmt::format(R"(<g class="backdrop" id="backdrop{}">{}</g>)", index,
                             painters.emplace_back(plan, view, planes).backdrop());
  }
  const std::size_t middle = opening_plane(planes, plans.front());
  const JudgedPlan& most_varied =
      plans.back().input.seed_types.size() > plans.front().input.seed_types.size() ? plans.back() : plans.front();
  std::string figures;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    figures += fmt::format(R"(<figure class="slice{}"><figcaption>Slice {} of {}, z = {:.1f} mm</figcaption><div>)",
                           i == middle ? " shown" : "", i + 1, planes.size(), planes[i]);
    for (std::size_t p = 0; p < plans.size(); ++p) {
      const std::string name = plans.size() > 1 ? fmt::format("<p>{}</p>", escaped(plans[p].name)) : "";
      figures += fmt::format("<div>{}{}</div>", painters[p].slice(planes[i], fmt::format("backdrop{}", p)), name);
    }
    figures += "</div></figure>";
  }
  return fmt::format(R"(<svg class="definitions" aria-hidden="true"><defs>{}</defs></svg>{}
<div class="viewer"><div id="slices">{}</div>
<label class="slider">Apex <input id="slider" type="range" min="0" max="{}" value="{}" aria-label="Slice"> Base</label></div>
<p class="note">Seen from the feet, anterior at the top.<span class="on-screen"> Keys &larr; and &rarr; change the slice.</span></p>)",
                     backdrops, slice_legend(most_varied), figures, planes.size() - 1, middle);
}

}  // namespace seedplan::report
