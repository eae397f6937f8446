#include "brachy/io/case_file.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/anatomy_json.hpp"
#include "brachy/io/points_csv.hpp"
#include "brachy/io/seed_type_json.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

std::vector<Vec3> points_or_csv(const JsonField& field, std::size_t limit) {
  if (!field.is_text()) return field.points(limit);
  return read_points_csv(path_beside(field.origin(), field.text()));
}

PointValues read_point_values(const JsonField& group, std::string_view key, std::size_t points) {
  constexpr double kNoBound = std::numeric_limits<double>::infinity();
  const std::optional<JsonField> field = group.find(key);
  if (!field) return {};
  PointValues values;
  for (const JsonField& item : field->one_or_more(limits::kPoints)) {
    if (key == "upper") {
      values.push_back(item.value().is_null() ? kNoBound : item.number(0, kNoBound));
    } else {
      values.push_back(item.number(0));
    }
  }
  if (field->is_array() && values.size() != points) {
    field->fail(
        fmt::format("{} values for {} points; give one number, or a list with one each", values.size(), points));
  }
  return values;
}

PlacementErrors read_placement_errors(const JsonField& field) {
  return {field["needle_sd_mm"].number(0), field["seed_sd_mm"].number(0)};
}

Json placement_errors_json(PlacementErrors errors) {
  return Json::object({{"needle_sd_mm", errors.needle_sd_mm}, {"seed_sd_mm", errors.seed_sd_mm}});
}

PointGroup read_point_group(const JsonField& field) {
  field.expect_keys({"kind", "name", "lower", "upper", "target", "weight", "lower_weight", "upper_weight",
                     "displacement", "points_mm"});
  PointGroup group;
  group.kind = static_cast<PointKind>(field["kind"].choice(point_kind_names()));
  if (const auto name = field.find("name")) group.name = name->text();
  group.points_mm = points_or_csv(field["points_mm"], limits::kPoints);
  const auto values = [&](std::string_view key) { return read_point_values(field, key, group.points_mm.size()); };
  group.lower = values("lower");
  group.upper = values("upper");
  group.target = values("target");
  group.lower_weight = values(field.find("lower_weight") ? "lower_weight" : "weight");
  group.upper_weight = values(field.find("upper_weight") ? "upper_weight" : "weight");
  if (const auto displacement = field.find("displacement")) {
    displacement->expect_keys({"needle_sd_mm", "seed_sd_mm", "draw"});
    group.displacement = {read_placement_errors(*displacement),
                          static_cast<std::uint32_t>((*displacement)["draw"].integer())};
  }
  if (group.points_mm.empty()) {
    field.warn("the group has no points and is ignored");
  } else if (!field.find("lower") && !field.find("upper") && group.target.empty()) {
    field.warn("the group has no bounds, so it asks nothing of a plan");
  }
  return group;
}

std::vector<PointGroup> read_point_groups(const JsonField& field) {
  std::vector<PointGroup> groups;
  double points = 0;
  for (const JsonField& item : field.items(limits::kPointGroups)) {
    points += static_cast<double>(groups.emplace_back(read_point_group(item)).points_mm.size());
    field.blame_for([&] { limits::check(points, limits::kPoints, "points"); });
  }
  return groups;
}

ImplantRules read_implant_rules(const JsonField& field) {
  field.expect_keys({"max_needles", "max_seeds", "min_seeds", "min_seeds_per_needle", "no_back_to_back", "needle_cost",
                     "seed_cost", "blocked_positions", "max_seeds_per_needle", "strand_pitch_mm", "mirror_x_mm",
                     "min_needle_distance_mm"});
  ImplantRules rules;
  if (const auto value = field.find("max_needles")) rules.max_needles = value->integer();
  if (const auto value = field.find("max_seeds")) rules.max_seeds = value->integer();
  if (const auto value = field.find("min_seeds")) rules.min_seeds = value->integer();
  if (const auto value = field.find("min_seeds_per_needle")) rules.min_seeds_per_needle = value->integer();
  if (const auto value = field.find("no_back_to_back")) rules.no_back_to_back = value->boolean();
  if (const auto value = field.find("needle_cost")) rules.needle_cost = value->number(0);
  if (const auto value = field.find("seed_cost")) rules.seed_cost = value->number(0);
  if (const auto value = field.find("max_seeds_per_needle")) rules.max_seeds_per_needle = value->integer();
  if (const auto value = field.find("strand_pitch_mm")) rules.strand_pitch_mm = value->positive_number();
  if (const auto value = field.find("mirror_x_mm"))
    rules.mirror_x_mm = value->number(-limits::kCoordinateMm, limits::kCoordinateMm);
  if (const auto value = field.find("min_needle_distance_mm")) rules.min_needle_distance_mm = value->number(0);
  if (const auto list = field.find("blocked_positions")) {
    for (const JsonField& position : list->one_or_more()) rules.blocked_positions.push_back(position.integer());
  }
  return rules;
}

std::vector<PlacedSeed> read_implanted_seeds(const JsonField& field) {
  std::vector<PlacedSeed> seeds;
  for (const JsonField& item : field.items(limits::kImplantedSeeds)) {
    item.expect_keys({"xyz_mm", "type"});
    const std::optional<JsonField> type = item.find("type");
    seeds.push_back({item["xyz_mm"].point(), type ? type->integer() : 0});
  }
  return seeds;
}

Frame read_frame(const JsonField& field) {
  field.expect_keys({"x_axis", "y_axis", "z_axis"});
  return {field["x_axis"].point(), field["y_axis"].point(), field["z_axis"].point()};
}

NeedleTemplate read_needle_template(const JsonField& field) {
  field.expect_keys({"a1_mm", "spacing_mm"});
  return {field["a1_mm"].plane_point(), field["spacing_mm"].number(0.01, limits::kCoordinateMm)};
}

Json point_group_json(const PointGroup& group) {
  Json json = Json::object({{"kind", point_kind_name(group.kind)}});
  if (!group.name.empty()) json.set("name", group.name);
  const auto add = [&](const char* key, const PointValues& values) {
    if (values.size() > 1) json.set(key, Json::array_of(values));
    if (values.size() == 1 && std::isfinite(values.front())) json.set(key, values.front());
  };
  add("lower", group.lower);
  add("upper", group.upper);
  add("target", group.target);
  add("lower_weight", group.lower_weight);
  add("upper_weight", group.upper_weight);
  if (const auto& displacement = group.displacement) {
    json.set("displacement",
             placement_errors_json(displacement->errors).set("draw", static_cast<int>(displacement->draw)));
  }
  json.set("points_mm", Json::array_of(group.points_mm));
  return json;
}

Json::Object implant_rules_json(const ImplantRules& rules) {
  Json::Object json;
  if (rules.max_needles) json.emplace_back("max_needles", *rules.max_needles);
  if (rules.max_seeds) json.emplace_back("max_seeds", *rules.max_seeds);
  if (rules.min_seeds != 0) json.emplace_back("min_seeds", rules.min_seeds);
  if (rules.min_seeds_per_needle != 1) json.emplace_back("min_seeds_per_needle", rules.min_seeds_per_needle);
  if (rules.no_back_to_back) json.emplace_back("no_back_to_back", true);
  if (rules.needle_cost != 0) json.emplace_back("needle_cost", rules.needle_cost);
  if (rules.seed_cost != 0) json.emplace_back("seed_cost", rules.seed_cost);
  if (rules.max_seeds_per_needle) json.emplace_back("max_seeds_per_needle", *rules.max_seeds_per_needle);
  if (rules.strand_pitch_mm) json.emplace_back("strand_pitch_mm", *rules.strand_pitch_mm);
  if (rules.mirror_x_mm) json.emplace_back("mirror_x_mm", *rules.mirror_x_mm);
  if (rules.min_needle_distance_mm != 0) json.emplace_back("min_needle_distance_mm", rules.min_needle_distance_mm);
  if (!rules.blocked_positions.empty()) json.emplace_back("blocked_positions", Json::array_of(rules.blocked_positions));
  return json;
}

}  // namespace

Case parse_case(std::string_view bytes, const std::string& origin, const Warn& warn) {
  const JsonField file = JsonField::parse(bytes, origin, warn);
  file.expect_format("seedplan-case", 1);
  file.expect_keys({"format", "version", "name", "prescription_gy", "seed_types", "positions_mm", "point_groups",
                    "rules", "implanted", "target_outlines", "structures", "frame", "template", "placement_errors",
                    "origin"});
  Case input;
  if (const auto name = file.find("name")) input.name = name->text();
  input.prescription_gy = file["prescription_gy"].positive_number();
  input.seed_types = read_seed_types(file["seed_types"]);
  input.positions_mm = points_or_csv(file["positions_mm"], limits::kPositions);
  input.point_groups = read_point_groups(file["point_groups"]);
  if (const auto rules = file.find("rules")) input.rules = read_implant_rules(*rules);
  if (const auto implanted = file.find("implanted")) input.implanted = read_implanted_seeds(*implanted);
  if (const auto frame = file.find("frame")) input.frame = read_frame(*frame);
  if (const auto grid = file.find("template")) input.needle_template = read_needle_template(*grid);
  if (const auto errors = file.find("placement_errors")) {
    errors->expect_keys({"needle_sd_mm", "seed_sd_mm"});
    input.placement_errors = read_placement_errors(*errors);
  }
  file.blame_for([&] { check_case(input); });
  std::erase_if(input.point_groups, [](const PointGroup& group) { return group.points_mm.empty(); });
  input.anatomy = read_anatomy(file);
  warn_of_units(input, [&](const std::string& doubt) { file.warn(doubt); });
  return input;
}

Case read_case_file(const std::string& path, const Warn& warn) {
  return parse_case(read_bytes(path, limits::kTextFileBytes), path, warn);
}

Json case_json(const Case& input) {
  Json json = Json::object({{"format", "seedplan-case"},
                            {"version", 1},
                            {"name", input.name},
                            {"prescription_gy", input.prescription_gy},
                            {"seed_types", seed_types_json(input.seed_types)}});
  if (Json::Object rules = implant_rules_json(input.rules); !rules.empty()) json.set("rules", std::move(rules));
  if (const Frame& frame = input.frame; frame != Frame{}) {
    json.set("frame", Json::object({{"x_axis", frame.x_axis}, {"y_axis", frame.y_axis}, {"z_axis", frame.z_axis}}));
  }
  if (const auto& grid = input.needle_template) {
    json.set("template",
             Json::object({{"a1_mm", Json::array({grid->a1_mm.x, grid->a1_mm.y})}, {"spacing_mm", grid->spacing_mm}}));
  }
  if (input.placement_errors != PlacementErrors{})
    json.set("placement_errors", placement_errors_json(input.placement_errors));
  Json implanted = Json::array();
  for (const PlacedSeed& seed : input.implanted)
    implanted.push(Json::object({{"type", seed.type}, {"xyz_mm", seed.xyz_mm}}));
  if (!input.implanted.empty()) json.set("implanted", std::move(implanted));
  Json groups = Json::array();
  for (const PointGroup& group : input.point_groups) groups.push(point_group_json(group));
  json.set("positions_mm", Json::array_of(input.positions_mm)).set("point_groups", std::move(groups));
  add_anatomy(input.anatomy, json);
  return json;
}

void write_case_file(const std::string& path, const Case& input) { write_file(path, case_json(input).dump()); }

}  // namespace seedplan
