#include "brachy/case/needle_template.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case.hpp"

namespace seedplan {
namespace {

constexpr std::string_view kColumnLetters = "AaBbCcDdEeFfGgHhIiJjKkLlMmNnOoPpQqRrSsTtUuVvWwXxYyZz";
constexpr double kOnTemplateMm = 0.05;

bool is_coordinate(double mm) { return std::abs(mm) <= limits::kCoordinateMm; }

std::optional<double> whole_steps(double offset_mm, double spacing_mm) {
  const double steps = std::round(offset_mm / spacing_mm);
  return std::abs(offset_mm - steps * spacing_mm) <= kOnTemplateMm ? std::optional(steps) : std::nullopt;
}

std::optional<double> smallest_step(const std::vector<double>& rising) {
  std::optional<double> smallest;
  for (std::size_t i = 1; i < rising.size(); ++i) {
    const double step = rising[i] - rising[i - 1];
    if (step > kOnTemplateMm) smallest = std::min(step, smallest.value_or(step));
  }
  return smallest;
}

}  // namespace

std::string NeedleTemplate::column_name(double x_mm) const {
  const std::optional<double> column = whole_steps(x_mm - a1_mm.x, spacing_mm);
  if (!column || *column < 0 || *column >= static_cast<double>(kColumnLetters.size())) return {};
  return std::string(kColumnLetters.substr(static_cast<std::size_t>(*column), 1));
}

std::string NeedleTemplate::row_name(double y_mm) const {
  const std::optional<double> row = whole_steps(a1_mm.y - y_mm, spacing_mm);
  return row ? fmt::format("{:g}", 1 + *row / 2) : std::string();
}

std::string NeedleTemplate::hole_name(Vec2 place_mm) const {
  const std::string column = column_name(place_mm.x);
  const std::string row = row_name(place_mm.y);
  if (!column.empty() && !row.empty()) return column + row;
  const auto rounded = [](double mm) { return std::round(mm * 100) / 100 + 0.0; };
  return fmt::format("{},{}", rounded(place_mm.x), rounded(place_mm.y));
}

Vec2 NeedleTemplate::hole_at(std::string_view name) const {
  name = trimmed(name);
  const std::size_t column = name.empty() ? std::string_view::npos : kColumnLetters.find(name.front());
  const std::size_t comma = name.find(',');
  if (column != std::string_view::npos) {
    const std::optional<double> row = parse_number(trimmed(name.substr(1)));
    if (row && is_coordinate(2 * *row * spacing_mm) && 2 * *row == std::round(2 * *row)) {
      return {a1_mm.x + static_cast<double>(column) * spacing_mm, a1_mm.y - 2 * (*row - 1) * spacing_mm};
    }
  } else if (comma != std::string_view::npos) {
    const std::optional<double> x = parse_number(trimmed(name.substr(0, comma)));
    const std::optional<double> y = parse_number(trimmed(name.substr(comma + 1)));
    if (x && y && is_coordinate(*x) && is_coordinate(*y)) return {*x, *y};
  }
  throw InputError(
      fmt::format("{} is not a template hole; write a name such as c2.5, or x,y in mm such as -5,10", in_quotes(name)));
}

NeedleTemplate centred_template(double middle_x_mm, double left_x_mm, double first_row_y_mm, double spacing_mm) {
  constexpr double kColumnsLeftOfD = 6;
  const double columns = std::max(std::floor((middle_x_mm - left_x_mm + kOnTemplateMm) / spacing_mm), kColumnsLeftOfD);
  return {{middle_x_mm - columns * spacing_mm, first_row_y_mm}, spacing_mm};
}

NeedleTemplate template_of(const Case& input) {
  if (input.needle_template) return *input.needle_template;
  if (input.positions_mm.empty()) return {};
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Vec3 position : input.positions_mm) {
    xs.push_back(position.x);
    ys.push_back(position.y);
  }
  std::ranges::sort(xs);
  std::ranges::sort(ys);
  const double y_step = smallest_step(ys).value_or(smallest_step(xs).value_or(NeedleTemplate{}.spacing_mm));
  const double spacing = std::min(smallest_step(xs).value_or(y_step), y_step);
  const double middle = xs.front() + std::floor(std::round((xs.back() - xs.front()) / spacing) / 2) * spacing;
  return centred_template(middle, xs.front(), ys.back(), spacing);
}

}  // namespace seedplan
