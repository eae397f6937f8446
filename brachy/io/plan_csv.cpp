#include "brachy/io/plan_csv.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brachy/case/needle_template.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/io/text/csv.hpp"

namespace seedplan {

std::string loading_list_csv(const Case& input, std::span<const PlacedSeed> planned) {
  const NeedleTemplate holes = template_of(input);
  const double base_mm = base_plane_mm(input, planned);
  std::string csv = csv_row(
      {"needle", "hole", "x_mm", "y_mm", "depth_mm", "seeds", "spacers", "loading", "seed_offsets_mm", "seed_types"});
  int number = 0;
  for (const LoadedNeedle& needle : needles_of(planned)) {
    const double tip_mm = needle.seeds.front().xyz_mm.z;
    const std::string loading = needle.loading();
    std::string offsets;
    std::string types;
    for (const PlacedSeed& seed : needle.seeds) {
      const char* gap = offsets.empty() ? "" : " ";
      offsets += fmt::format("{}{:.1f}", gap, tip_mm - seed.xyz_mm.z);
      types += fmt::format("{}{}", gap, seed.type);
    }
    csv += csv_row({++number, holes.hole_name(needle.hole_mm), CsvCell(needle.hole_mm.x, 2),
                    CsvCell(needle.hole_mm.y, 2), CsvCell(base_mm - tip_mm, 1), needle.seeds.size(),
                    std::count(loading.begin(), loading.end(), '-'), loading, offsets, types});
  }
  return csv;
}

std::string dvh_csv(const Evaluation& evaluation) {
  constexpr int kHighestPercent = 400;
  std::vector<CsvCell> row{"dose_percent", "dose_gy"};
  for (const StructureDose& structure : evaluation.structures) {
    const std::string& name = structure.name.empty() ? structure.label : structure.name;
    row.insert(row.end(), {name + " (%)", name + " (cc)"});
  }
  std::string csv = csv_row(row);
  for (int percent = 0; percent <= kHighestPercent; ++percent) {
    const double gy = percent / 100.0 * evaluation.prescription_gy;
    row = {percent, CsvCell(gy, 3)};
    for (const StructureDose& structure : evaluation.structures) {
      const double share = structure.dvh.share_at_least(gy);
      row.insert(row.end(), {CsvCell(100 * share, 3), CsvCell(share * structure.dvh.volume_cc(), 4)});
    }
    csv += csv_row(row);
  }
  return csv;
}

}  // namespace seedplan
