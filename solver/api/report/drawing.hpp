#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/evaluation/dose.hpp"
#include "solver/api/figures/plan_figures.hpp"

/// What the slices and the lengthwise views have in common.
namespace seedplan::report {

inline constexpr double kHalfSeedMm = 2.25;
inline constexpr std::array kIsodosePercents{100, 150, 200};
/// A picture is this many units wide whatever the gland's size, so one style fits all.
inline constexpr int kPictureWidth = 1000;

struct DrawnStructure {
  const Structure* structure = nullptr;
  std::string name;
  std::string classes;
};

/// Whether its name says that it was estimated and not contoured.
bool is_surrogate(const Structure& structure);
std::vector<DrawnStructure> drawn_structures(const JudgedPlan& plan);
/// The box around the first plan's target and all seeds.
Box box_of_implants(std::span<const JudgedPlan> plans);

/// A rectangle in a plane, in the units of its picture.
struct Picture {
  Vec3 corner_mm;  ///< At the top left.
  Vec3 right;      ///< Of length 1, like `down`.
  Vec3 down;
  double width_mm = 0;
  double height_mm = 0;

  long units(double mm) const;
  long x_of(Vec3 place_mm) const { return units(dot(place_mm - corner_mm, right)); }
  long y_of(Vec3 place_mm) const { return units(dot(place_mm - corner_mm, down)); }
  std::string isodoses(const DoseCalculator& calculator, std::span<const PlacedSeed> seeds,
                       double prescription_gy) const;
  std::string scale_bar() const;
};

}  // namespace seedplan::report
