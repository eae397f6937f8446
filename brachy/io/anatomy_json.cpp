#include "brachy/io/anatomy_json.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/base/limits.hpp"

namespace seedplan {
namespace {

constexpr double kLonePlaneMm = 5;
constexpr std::size_t kMostStructures = 1000;
constexpr std::array kOrganOfRole = {&Anatomy::target, &Anatomy::urethra, &Anatomy::rectum};

const std::vector<std::string>& role_names() {
  static const std::vector<std::string> kNames = {"target", "urethra", "rectum", "other"};
  return kNames;
}

// The usual slab for each slice that has none of its own.
void fill_in_slabs(std::vector<Slice>& slices) {
  std::vector<Slice> usual = slices;
  set_slabs(usual, kLonePlaneMm);
  for (std::size_t i = 0; i < slices.size(); ++i) {
    if (slices[i].z_low_mm < slices[i].z_high_mm) continue;
    slices[i].z_low_mm = usual[i].z_low_mm;
    slices[i].z_high_mm = usual[i].z_high_mm;
  }
}

void read_slab(const JsonField& field, Slice& slice) {
  const auto [low, high] = field.plane_point();
  if (low >= high || slice.z_mm < low || slice.z_mm > high) field.fail("it must run from below z_mm to above it");
  slice.z_low_mm = low;
  slice.z_high_mm = high;
}

Polygon read_polygon(const JsonField& field) {
  Polygon polygon;
  for (const JsonField& vertex : field.items(limits::kContourVertices)) polygon.push_back(vertex.plane_point());
  if (polygon.size() > 1 && polygon.front() == polygon.back()) polygon.pop_back();
  return polygon;
}

// The loops of a figure of eight cancel in the signed area.
bool encloses_area(const Polygon& polygon) {
  constexpr double kLeastAreaMm2 = 1e-9;
  return std::abs(signed_area_mm2(polygon)) >= kLeastAreaMm2 || area_mm2({.polygons = {polygon}}) >= kLeastAreaMm2;
}

std::vector<Slice> read_slices(const JsonField& outlines) {
  std::map<long long, Slice> planes;
  bool has_warned = false;
  for (const JsonField& outline : outlines.items()) {
    outline.expect_keys({"z_mm", "polygon_mm", "slab_mm"});
    const double z_mm = outline["z_mm"].number(-limits::kCoordinateMm, limits::kCoordinateMm);
    Polygon polygon = read_polygon(outline["polygon_mm"]);
    if (polygon.size() < 3 || !encloses_area(polygon)) {
      if (!std::exchange(has_warned, true)) outline.warn("outlines without an area, such as this one, are ignored");
      continue;
    }
    Slice& slice = planes.try_emplace(std::llround(z_mm * 100), Slice{.z_mm = z_mm}).first->second;
    if (!has_outline(slice, polygon)) slice.polygons.push_back(std::move(polygon));
    if (const auto slab = outline.find("slab_mm")) read_slab(*slab, slice);
  }
  std::vector<Slice> rising;
  for (auto& [plane, slice] : planes) rising.push_back(std::move(slice));
  fill_in_slabs(rising);
  for (std::size_t i = 1; i < rising.size(); ++i) {
    if (rising[i - 1].z_high_mm <= rising[i].z_low_mm + 1e-6) continue;
    outlines.fail(fmt::format("the slabs at z = {} and {} overlap", rising[i - 1].z_mm, rising[i].z_mm));
  }
  warn_of_parts({.slices = rising}, "it", [&](const std::string& doubt) { outlines.warn(doubt); });
  return rising;
}

Json outlines_json(const Structure& structure) {
  std::vector<Slice> implied = structure.slices;
  set_slabs(implied, kLonePlaneMm);
  Json outlines = Json::array();
  for (std::size_t i = 0; i < implied.size(); ++i) {
    const Slice& slice = structure.slices[i];
    for (const Polygon& polygon : slice.polygons) {
      Json outline = Json::object({{"z_mm", slice.z_mm}});
      if (slice.z_low_mm != implied[i].z_low_mm || slice.z_high_mm != implied[i].z_high_mm) {
        outline.set("slab_mm", Json::array({slice.z_low_mm, slice.z_high_mm}));
      }
      Json vertices = Json::array();
      for (const Vec2& vertex : polygon) vertices.push(Json::array({vertex.x, vertex.y}));
      outlines.push(std::move(outline.set("polygon_mm", std::move(vertices))));
    }
  }
  return outlines;
}

Json structure_json(const Structure& structure, std::size_t role) {
  Json json = Json::object({{"role", role_names()[role]}, {"number", structure.number}, {"name", structure.name}});
  if (role != 0) json.set("outlines", outlines_json(structure));
  return json;
}

}  // namespace

ContourOrigin read_origin(const JsonField& file) {
  ContourOrigin origin;
  if (const auto field = file.find("origin")) {
    field->expect_keys({"frame_of_reference_uid", "structure_set_uid"});
    if (const auto uid = field->find("frame_of_reference_uid")) origin.frame_of_reference_uid = uid->text();
    if (const auto uid = field->find("structure_set_uid")) origin.structure_set_uid = uid->text();
  }
  return origin;
}

void add_origin(const ContourOrigin& origin, Json& file) {
  if (origin.frame_of_reference_uid.empty() && origin.structure_set_uid.empty()) return;
  file.set("origin", Json::object({{"frame_of_reference_uid", origin.frame_of_reference_uid},
                                   {"structure_set_uid", origin.structure_set_uid}}));
}

Anatomy read_anatomy(const JsonField& case_file) {
  Anatomy anatomy{.origin = read_origin(case_file)};
  const std::optional<JsonField> structures = case_file.find("structures");
  for (const JsonField& field : structures ? structures->items(kMostStructures) : std::vector<JsonField>()) {
    field.expect_keys({"role", "number", "name", "outlines"});
    const auto role = static_cast<std::size_t>(field["role"].choice(role_names()));
    Structure structure{.name = role_names()[role]};
    if (const auto number = field.find("number")) structure.number = number->integer(std::numeric_limits<int>::min());
    if (const auto name = field.find("name")) structure.name = name->text();
    if (role != 0 || field.find("outlines")) structure.slices = read_slices(field["outlines"]);
    if (role == kOrganOfRole.size()) {
      anatomy.others.push_back(std::move(structure));
    } else if (std::exchange(anatomy.*kOrganOfRole[role], std::move(structure))) {
      field.fail(fmt::format("a second structure has the role \"{}\"", role_names()[role]));
    }
  }
  if (const auto outlines = case_file.find("target_outlines")) {
    if (!anatomy.target) anatomy.target = Structure{.number = 1, .name = "target"};
    if (!anatomy.target->slices.empty()) outlines->fail("the target has outlines under \"structures\" as well");
    anatomy.target->slices = read_slices(*outlines);
  }
  for (const auto organ : kOrganOfRole) {
    if (anatomy.*organ && (anatomy.*organ)->slices.empty()) (anatomy.*organ).reset();
  }
  return anatomy;
}

void add_anatomy(const Anatomy& anatomy, Json& case_file) {
  add_origin(anatomy.origin, case_file);
  Json::Array structures;
  for (std::size_t role = 0; role < kOrganOfRole.size(); ++role) {
    if (const auto& organ = anatomy.*kOrganOfRole[role]) structures.push_back(structure_json(*organ, role));
  }
  for (const Structure& other : anatomy.others) structures.push_back(structure_json(other, kOrganOfRole.size()));
  if (anatomy.target) case_file.set("target_outlines", outlines_json(*anatomy.target));
  if (!structures.empty()) case_file.set("structures", std::move(structures));
}

}  // namespace seedplan
