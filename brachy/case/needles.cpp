#include "brachy/case/needles.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "brachy/anatomy/parts.hpp"

namespace seedplan {
namespace {

// Above the rounding of coordinates in DICOM and CSV files, and far below any template's pitch.
constexpr double kSameHoleMm = 0.02;

/// Each value's rank among the distinct ones.
std::vector<int> ranks_of(const std::vector<double>& values) {
  std::vector<std::pair<double, std::size_t>> rising;
  for (const double value : values) rising.emplace_back(value, rising.size());
  std::sort(rising.begin(), rising.end());
  std::vector<int> ranks(values.size());
  int rank = 0;
  for (std::size_t i = 1, first = 0; i < rising.size(); ++i) {
    if (rising[i].first - rising[first].first > kSameHoleMm) {
      ++rank;
      first = i;
    }
    ranks[rising[i].second] = rank;
  }
  return ranks;
}

}  // namespace

std::string LoadedNeedle::loading() const {
  constexpr double kSlotMm = 5;
  std::string slots;
  for (std::size_t i = 0; i < seeds.size(); ++i) {
    if (i > 0) slots.append(std::max(std::lround((seeds[i - 1].xyz_mm.z - seeds[i].xyz_mm.z) / kSlotMm) - 1, 0L), '-');
    slots += 'S';
  }
  return slots;
}

std::vector<LoadedNeedle> needles_of(std::span<const PlacedSeed> seeds) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const PlacedSeed& seed : seeds) {
    xs.push_back(seed.xyz_mm.x);
    ys.push_back(seed.xyz_mm.y);
  }
  const std::vector<int> columns = ranks_of(xs);
  const std::vector<int> rows = ranks_of(ys);
  std::map<std::pair<int, int>, std::vector<PlacedSeed>> by_hole;
  for (std::size_t i = 0; i < seeds.size(); ++i) by_hole[{rows[i], columns[i]}].push_back(seeds[i]);

  std::vector<LoadedNeedle> needles;
  for (auto& [hole, loaded] : by_hole) {
    std::sort(loaded.begin(), loaded.end(), [](const auto& a, const auto& b) { return a.xyz_mm.z > b.xyz_mm.z; });
    const Vec2 hole_mm{loaded.front().xyz_mm.x, loaded.front().xyz_mm.y};
    needles.push_back({hole_mm, std::move(loaded)});
  }
  return needles;
}

bool lie_on_a_grid(std::span<const PlacedSeed> seeds) {
  for (int twentieths = 20; twentieths <= 200; ++twentieths) {
    const auto fits = [&](const PlacedSeed& seed) {
      const Vec3 offset = seed.xyz_mm - seeds.front().xyz_mm;
      return std::abs(std::remainder(offset.x, twentieths / 20.0)) <= kSameHoleMm &&
             std::abs(std::remainder(offset.y, twentieths / 20.0)) <= kSameHoleMm;
    };
    if (std::all_of(seeds.begin(), seeds.end(), fits)) return true;
  }
  return false;
}

double base_plane_mm(const Case& input, std::span<const PlacedSeed> seeds) {
  if (input.anatomy.target && !input.anatomy.target->slices.empty())
    return without_specks(*input.anatomy.target).slices.back().z_mm;
  double highest = seeds.empty() ? 0 : std::numeric_limits<double>::lowest();
  for (const PlacedSeed& seed : seeds) highest = std::max(highest, seed.xyz_mm.z);
  return highest;
}

}  // namespace seedplan
