#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brachy/case.hpp"

namespace seedplan {

/// The seeds that share an x and a y, from the needle's tip (the highest z) back.
struct LoadedNeedle {
  Vec2 hole_mm;
  std::vector<PlacedSeed> seeds;

  /// One character for each 5 mm from the tip: 'S' for a seed and '-' for a spacer.
  std::string loading() const;
};

/// In reading order on the template: from anterior to posterior, and by rising x in each row.
std::vector<LoadedNeedle> needles_of(std::span<const PlacedSeed> seeds);

/// A square grid of holes, lettered as 5 mm prostate templates are: columns A, a, B, b and so on by rising x, with D
/// at the middle of a gland that fits, and rows 1, 1.5, 2 and so on from the most posterior.
struct TemplateGrid {
  Vec2 first_hole_mm;  ///< A1
  double pitch_mm = 5;
  int columns = 0;
  int rows = 0;

  Vec2 hole_mm(int column, int row) const;
  static std::string column_name(int column);
  static std::string row_name(int row);
  /// Such as "c2.5".
  std::string hole_name(Vec2 hole) const;
};

/// The grid through the seeds' columns that covers them and the target. Nothing where they lie on no grid, as in a
/// record made after the implant.
std::optional<TemplateGrid> template_of(const Case& input, std::span<const PlacedSeed> seeds);

/// The z from which a needle's retraction is measured: the target's highest plane, or else the highest seed's.
double base_plane_mm(const Case& input, std::span<const PlacedSeed> seeds);

}  // namespace seedplan
