#include "brachy/io/source_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/limits.hpp"
#include "brachy/physics/tg43.hpp"

namespace seedplan {
namespace {

constexpr double kLargestRadiusCm = 100;
// The tables hold ratios to the dose at 1 cm or at 90 degrees.
constexpr double kLeastRatio = 1e-12;
constexpr double kLargestRatio = 1e3;

std::vector<double> rising_axis(const JsonField& field, double high) {
  std::vector<double> nodes = field.numbers(limits::kTableRows, 0, high);
  if (nodes.empty()) field.fail("the list is empty");
  const auto fault = std::adjacent_find(nodes.begin(), nodes.end(), std::greater_equal{});
  if (fault != nodes.end()) field.fail(fmt::format("the values must rise, but {} follows {}", fault[1], fault[0]));
  return nodes;
}

std::vector<double> ratios_at(const std::vector<double>& radii, const JsonField& field) {
  std::vector<double> values = field.numbers(limits::kTableRows, kLeastRatio, kLargestRatio);
  if (values.size() != radii.size()) field.fail(fmt::format("{} values for {} radii", values.size(), radii.size()));
  return values;
}

RadialTable read_radial_table(const JsonField& field) {
  field.expect_keys({"radius_cm", "value"});
  RadialTable table{rising_axis(field["radius_cm"], kLargestRadiusCm), {}};
  table.value = ratios_at(table.radius_cm, field["value"]);
  return table;
}

AnisotropyTable read_anisotropy_table(const JsonField& field) {
  field.expect_keys({"radius_cm", "theta_deg", "value"});
  AnisotropyTable table{rising_axis(field["radius_cm"], kLargestRadiusCm), rising_axis(field["theta_deg"], 180), {}};
  if (table.theta_deg.back() < 90) field["theta_deg"].fail("the angles must be in degrees and reach 90");
  for (const JsonField& row : field["value"].items(limits::kTableRows)) {
    table.value.push_back(ratios_at(table.radius_cm, row));
  }
  if (table.value.size() != table.theta_deg.size()) {
    field["value"].fail(fmt::format("{} rows for {} angles", table.value.size(), table.theta_deg.size()));
  }
  return table;
}

Json radial_table_json(const RadialTable& table) {
  return Json::object({{"radius_cm", Json::array_of(table.radius_cm)}, {"value", Json::array_of(table.value)}});
}

}  // namespace

std::shared_ptr<const Source> read_source(const JsonField& field) {
  field.expect_format("seedplan-source", 1);
  field.expect_keys({"format", "version", "name", "nuclide", "publication", "dose_rate_constant", "active_length_cm",
                     "half_life_days", "u_per_mci", "radial_dose", "anisotropy_factor", "anisotropy"});
  Source source;
  source.name = field["name"].text();
  if (const auto nuclide = field.find("nuclide")) source.nuclide = nuclide->text();
  if (const auto publication = field.find("publication")) source.publication = publication->text();
  source.dose_rate_constant = field["dose_rate_constant"].positive_number(100);
  source.active_length_cm = field["active_length_cm"].number(0, 10);
  source.half_life_days = field["half_life_days"].number(1e-3, 1e7);
  if (const auto factor = field.find("u_per_mci")) source.u_per_mci = factor->positive_number(1e3);
  source.radial_dose = read_radial_table(field["radial_dose"]);
  if (const auto table = field.find("anisotropy")) source.anisotropy = read_anisotropy_table(*table);
  if (const auto table = field.find("anisotropy_factor")) {
    source.anisotropy_factor = read_radial_table(*table);
  } else {
    source.anisotropy_factor = tg43::derive_anisotropy_factor(source);
    const std::vector<double>& derived = source.anisotropy_factor.value;
    if (!std::all_of(derived.begin(), derived.end(), [](double x) { return x >= kLeastRatio && x <= kLargestRatio; })) {
      field.fail("no anisotropy factor follows from these tables; give \"anisotropy_factor\"");
    }
  }
  if (const double at_1_cm = tg43::radial_dose(source.radial_dose, 1); std::abs(at_1_cm - 1) > 0.02) {
    field["radial_dose"].warn(
        fmt::format("g is {:.3g} at 1 cm, where TG-43 makes it 1; are the radii in cm?", at_1_cm));
  }
  if (source.active_length_cm > 1.5) field["active_length_cm"].warn("it looks like millimetres, and is read as cm");
  return std::make_shared<const Source>(std::move(source));
}

std::shared_ptr<const Source> read_source_file(const std::string& path, const Warn& warn) {
  return read_source(JsonField::read_file(path, warn));
}

Json source_json(const Source& source) {
  Json json = Json::object({{"format", "seedplan-source"},
                            {"version", 1},
                            {"name", source.name},
                            {"nuclide", source.nuclide},
                            {"publication", source.publication},
                            {"dose_rate_constant", source.dose_rate_constant},
                            {"active_length_cm", source.active_length_cm},
                            {"half_life_days", source.half_life_days}});
  if (source.u_per_mci) json.set("u_per_mci", *source.u_per_mci);
  json.set("radial_dose", radial_table_json(source.radial_dose));
  if (!source.anisotropy_factor.value.empty())
    json.set("anisotropy_factor", radial_table_json(source.anisotropy_factor));
  if (!source.anisotropy.value.empty()) {
    Json rows = Json::array();
    for (const std::vector<double>& row : source.anisotropy.value) rows.push(Json::array_of(row));
    json.set("anisotropy", Json::object({{"radius_cm", Json::array_of(source.anisotropy.radius_cm)},
                                         {"theta_deg", Json::array_of(source.anisotropy.theta_deg)},
                                         {"value", rows}}));
  }
  return json;
}

}  // namespace seedplan
