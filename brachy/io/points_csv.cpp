#include "brachy/io/points_csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/repeats.hpp"
#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

constexpr std::array<std::string_view, 3> kAxisNames = {"x", "y", "z"};

std::vector<std::string> column_names_of(std::string_view axis) {
  std::vector<std::string> names;
  for (const char* unit : {"_mm", "", "_cm", "/mm", "/cm"}) names.push_back(std::string(axis) + unit);
  return names;
}

bool is_summary_label(std::string_view cell) {
  static const std::vector<std::string> kLabels = {
      "total",  "totals",  "subtotal", "grandtotal", "sum",   "sums",     "mean",   "average", "avg",
      "median", "min",     "max",      "sd",         "stdev", "centroid", "summe",  "gesamt",  "mittelwert",
      "somme",  "moyenne", "totale",   "somma",      "suma",  "media",    "totaal", "Σ"};
  std::string key = name_key(cell);
  while (key.ends_with(':') || key.ends_with('.')) key.pop_back();
  return std::ranges::count(kLabels, key) > 0;
}

void refuse_summary_rows(const CsvTable& table) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t column = 0; column < table.header().size(); ++column) {
      const std::string& cell = table.text(row, column);
      if (cell.empty() || (cell.front() >= '-' && cell.front() <= '9') || !is_summary_label(cell)) continue;
      table.fail(row, column, fmt::format("{} marks a summary of other rows; delete that row", in_quotes(cell)));
    }
  }
}

CsvTable coordinate_table(std::string_view bytes, const std::string& origin, std::size_t limit) {
  std::vector<std::string> names;
  for (const std::string_view axis : kAxisNames) {
    for (std::string& name : column_names_of(axis)) names.push_back(std::move(name));
  }
  names.insert(names.end(), {"position", "type"});
  CsvTable table(bytes, origin, names);
  limits::check(static_cast<double>(table.rows()), limit, "rows in " + origin);
  refuse_summary_rows(table);
  return table;
}

[[noreturn]] void fail_for_column(const CsvTable& table, const std::string& name) {
  std::vector<std::string> others = table.header();
  std::erase_if(others, [&](const std::string& other) { return !name_key(other).starts_with(name.front()); });
  const std::optional<std::string> nearest = nearest_name(name, others);
  throw InputError(fmt::format("{}: there is no column \"{}\"{}", table.origin(), name,
                               nearest ? fmt::format("; is {} meant to be it?", in_quotes(*nearest)) : ""));
}

std::vector<Vec3> points_of(const CsvTable& table) {
  std::vector<Vec3> points(table.rows());
  constexpr std::array kMembers = {&Vec3::x, &Vec3::y, &Vec3::z};
  for (std::size_t axis = 0; axis < kAxisNames.size(); ++axis) {
    const std::vector<std::string> names = column_names_of(kAxisNames[axis]);
    const std::optional<std::size_t> column = table.find_column(names);
    if (!column) fail_for_column(table, names.front());
    const double mm_per_unit = name_key(table.header()[*column]).ends_with("cm") ? 10 : 1;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const double mm = table.number(row, *column) * mm_per_unit;
      if (std::abs(mm) > limits::kCoordinateMm) {
        table.fail(row, *column, fmt::format("{} mm is beyond the limit of {:g}", mm, limits::kCoordinateMm));
      }
      points[row].*kMembers[axis] = mm;
    }
  }
  return points;
}

int index_in(const CsvTable& table, std::size_t row, std::size_t column, double value, std::size_t limit) {
  if (value < 0 || value >= static_cast<double>(limit) || value != std::floor(value)) {
    table.fail(row, column, fmt::format("expected an index from 0 to {}, not {}", limit - 1, value));
  }
  return static_cast<int>(value);
}

int index_in_cell(const CsvTable& table, std::size_t row, std::size_t column, std::size_t limit) {
  return index_in(table, row, column, table.number(row, column), limit);
}

// These two also give each seed's line.

std::vector<SavedSeed> seeds_in_rows(const CsvTable& table, std::vector<int>& lines) {
  const std::optional<std::size_t> position = table.find_column({"position"});
  const std::optional<std::size_t> type = table.find_column({"type", "seed_type"});
  // A column that was meant to be the type would otherwise turn every seed into type 0.
  if (!type && nearest_name("type", table.header())) fail_for_column(table, "type");
  const bool has_coordinates = !position || table.find_column(column_names_of("x"));
  const std::vector<Vec3> points = has_coordinates ? points_of(table) : std::vector<Vec3>();
  std::vector<SavedSeed> seeds(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (has_coordinates) seeds[row].xyz_mm = points[row];
    if (position) seeds[row].position = index_in_cell(table, row, *position, limits::kPositions);
    if (type) seeds[row].type = index_in_cell(table, row, *type, limits::kSeedTypes);
    lines.push_back(table.line(row));
  }
  return seeds;
}

std::vector<SavedSeed> seeds_in_loading_list(const CsvTable& table, std::vector<int>& lines) {
  const auto column = [&](const std::string& name) {
    const std::optional<std::size_t> found = table.find_column({name});
    if (!found) fail_for_column(table, name);
    return *found;
  };
  const std::array tip_columns = {column("x_mm"), column("y_mm"), column("depth_mm")};
  const std::size_t offset_column = column("seed_offsets_mm");
  const std::size_t type_column = column("seed_types");
  const std::size_t count_column = column("seeds");
  std::vector<SavedSeed> seeds;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Vec3 tip{table.number(row, tip_columns[0]), table.number(row, tip_columns[1]),
                   -table.number(row, tip_columns[2])};
    const std::vector<double> offsets = table.numbers(row, offset_column);
    const std::vector<double> types = table.numbers(row, type_column);
    if (offsets.size() != types.size() || static_cast<double>(offsets.size()) != table.number(row, count_column)) {
      table.fail(row, count_column,
                 fmt::format("the needle has {} offsets and {} types", offsets.size(), types.size()));
    }
    limits::check(static_cast<double>(seeds.size() + offsets.size()), limits::kSeeds, "seeds in " + table.origin());
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      const Vec3 place = tip - Vec3{0, 0, offsets[i]};
      if (!(length(place) <= limits::kCoordinateMm)) table.fail(row, offset_column, "a seed lies over 100 m away");
      seeds.push_back({.type = index_in(table, row, type_column, types[i], limits::kSeedTypes), .xyz_mm = place});
      lines.push_back(table.line(row));
    }
  }
  return seeds;
}

/// Whether the last seed is what a spreadsheet would put under the others without a label.
bool ends_with_total(const std::vector<SavedSeed>& seeds) {
  constexpr std::size_t kFewestSeeds = 4;
  constexpr double kRoundingMm = 0.01;
  if (seeds.size() < kFewestSeeds || !seeds.back().xyz_mm) return false;
  Vec3 sum;
  for (const SavedSeed& seed : std::span(seeds).first(seeds.size() - 1)) sum = sum + seed.xyz_mm.value_or(Vec3{});
  const Vec3 last = seeds.back().xyz_mm.value_or(Vec3{});
  return distance(sum, last) < kRoundingMm ||
         distance(1 / static_cast<double>(seeds.size() - 1) * sum, last) < kRoundingMm;
}

}  // namespace

std::vector<Vec3> parse_points_csv(std::string_view bytes, const std::string& origin) {
  return points_of(coordinate_table(bytes, origin, limits::kPoints));
}

std::vector<Vec3> read_points_csv(const std::string& path) {
  return parse_points_csv(read_bytes(path, limits::kTextFileBytes), path);
}

SavedPlan parse_plan_csv(std::string_view bytes, const std::string& origin, const Warn& warn) {
  const CsvTable table = coordinate_table(bytes, origin, limits::kSeeds);
  SavedPlan plan{.is_from_base_plane = table.find_column({"seed_offsets_mm"}).has_value()};
  std::vector<int> lines;
  plan.seeds = plan.is_from_base_plane ? seeds_in_loading_list(table, lines) : seeds_in_rows(table, lines);
  if (const std::optional<RepeatedPlace> repeat = repeated_seed(plan.seeds)) {
    throw InputError(fmt::format("{}: lines {} and {} put a seed in the same place; were rows pasted twice?", origin,
                                 lines[repeat->first], lines[repeat->again]));
  }
  if (!warn) return plan;
  if (ends_with_total(plan.seeds)) {
    warn(fmt::format("{}: line {} is the sum or the mean of the others, but is taken as a seed", origin, lines.back()));
  }
  for (const std::string& name : table.header()) {
    const std::string key = name_key(name);
    if (key.starts_with("strength") || key.starts_with("activity") || key == "source" || key == "count") {
      warn(fmt::format(
          "{}: the column {} is not read; each row is one seed, and --source and --strength say of what kind", origin,
          in_quotes(name)));
    }
  }
  return plan;
}

}  // namespace seedplan
