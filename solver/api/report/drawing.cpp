#include "solver/api/report/drawing.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "brachy/base/words.hpp"
#include "solver/api/report/isodose.hpp"
#include "solver/api/report/sections.hpp"

namespace seedplan::report {

bool is_surrogate(const Structure& structure) {
  return name_key(structure.name).find("surrogate") != std::string::npos;
}

std::vector<DrawnStructure> drawn_structures(const JudgedPlan& plan) {
  const Anatomy& anatomy = plan.input.anatomy;
  std::vector<DrawnStructure> drawn;
  for (const auto& [organ, label] :
       {std::pair{&anatomy.target, "target"}, {&anatomy.urethra, "urethra"}, {&anatomy.rectum, "rectum"}}) {
    if (*organ) drawn.push_back({&**organ, (*organ)->name.empty() ? label : (*organ)->name, label});
  }
  for (const Structure& other : anatomy.others) {
    const StructureDose* dose = plan.evaluation.find(other.name);
    drawn.push_back({&other, other.name, dose != nullptr ? colour_class(plan.evaluation, *dose) : "other0"});
  }
  for (DrawnStructure& one : drawn) one.classes += is_surrogate(*one.structure) ? " surrogate" : "";
  return drawn;
}

Box box_of_implants(std::span<const JudgedPlan> plans) {
  const auto& target = plans.front().input.anatomy.target;
  Box box = target ? bounding_box(*target) : box_around(with_implanted(plans.front().input, plans.front().planned), 0);
  for (const JudgedPlan& plan : plans) {
    const std::vector<PlacedSeed> seeds = with_implanted(plan.input, plan.planned);
    if (!seeds.empty()) box = box_around(box, box_around(seeds, 0));
  }
  return box;
}

long Picture::units(double mm) const { return std::lround(mm * kPictureWidth / width_mm); }

// The grid reaches past the picture, so that an isodose which leaves it is closed outside.
std::string Picture::isodoses(const DoseCalculator& calculator, std::span<const PlacedSeed> seeds,
                              double prescription_gy) const {
  constexpr int kCells = 160;
  const double step = width_mm / kCells;
  PlaneGrid grid{{-2 * step, -2 * step}, step, kCells + 5, static_cast<int>(std::lround(height_mm / step)) + 5, {}};
  std::vector<Vec3> points;
  for (int row = 0; row < grid.rows; ++row) {
    const Vec3 start = corner_mm + (row - 2) * step * down;
    for (int column = 0; column < grid.columns; ++column) points.push_back(start + (column - 2) * step * right);
  }
  grid.values = calculator.dose_gy(seeds, points);
  std::string svg;
  for (const int percent : kIsodosePercents) {
    std::string steps;
    for (const Polygon& outline : outlines_at(grid, percent / 100.0 * prescription_gy)) {
      for (std::size_t i = 0; i < outline.size(); ++i)
        steps += fmt::format("{}{} {}", i == 0 ? 'M' : ' ', units(outline[i].x), units(outline[i].y));
      if (!outline.empty()) steps += 'Z';
    }
    if (!steps.empty()) svg += fmt::format(R"(<path class="iso iso{}" d="{}"/>)", percent, steps);
  }
  return svg;
}

std::string Picture::scale_bar() const {
  const long bottom = units(height_mm);
  return fmt::format(R"(<path class="bar" d="M975 {}h-{}"/><text x="975" y="{}" text-anchor="end">10 mm</text>)",
                     bottom - 25, units(10), bottom - 40);
}

}  // namespace seedplan::report
