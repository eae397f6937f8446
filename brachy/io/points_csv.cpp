#include "brachy/io/points_csv.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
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

CsvTable coordinate_table(std::string_view bytes, const std::string& origin, std::size_t limit) {
  std::vector<std::string> names;
  for (const std::string_view axis : kAxisNames) {
    for (std::string& name : column_names_of(axis)) names.push_back(std::move(name));
  }
  names.insert(names.end(), {"position", "type"});
  CsvTable table(bytes, origin, names);
  limits::check(static_cast<double>(table.rows()), limit, "rows in " + origin);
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

int index_in_cell(const CsvTable& table, std::size_t row, std::size_t column, std::size_t limit) {
  const double value = table.number(row, column);
  if (value < 0 || value >= static_cast<double>(limit) || value != std::floor(value)) {
    table.fail(row, column, fmt::format("expected an index from 0 to {}, not {}", limit - 1, value));
  }
  return static_cast<int>(value);
}

}  // namespace

std::vector<Vec3> parse_points_csv(std::string_view bytes, const std::string& origin) {
  return points_of(coordinate_table(bytes, origin, limits::kPoints));
}

std::vector<Vec3> read_points_csv(const std::string& path) {
  return parse_points_csv(read_bytes(path, limits::kTextFileBytes), path);
}

std::vector<SavedSeed> parse_seeds_csv(std::string_view bytes, const std::string& origin) {
  const CsvTable table = coordinate_table(bytes, origin, limits::kSeeds);
  const std::optional<std::size_t> position = table.find_column({"position"});
  const std::optional<std::size_t> type = table.find_column({"type"});
  // A column that was meant to be the type would otherwise turn every seed into type 0.
  if (!type && nearest_name("type", table.header())) fail_for_column(table, "type");
  const bool has_coordinates = !position || table.find_column(column_names_of("x"));
  const std::vector<Vec3> points = has_coordinates ? points_of(table) : std::vector<Vec3>();
  std::vector<SavedSeed> seeds(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (has_coordinates) seeds[row].xyz_mm = points[row];
    if (position) seeds[row].position = index_in_cell(table, row, *position, limits::kPositions);
    if (type) seeds[row].type = index_in_cell(table, row, *type, limits::kSeedTypes);
  }
  return seeds;
}

}  // namespace seedplan
