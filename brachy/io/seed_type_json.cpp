#include "brachy/io/seed_type_json.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brachy/base/limits.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/source_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

const std::vector<std::string>& formalism_names() {
  static const std::vector<std::string> kNames = {"1d", "2d"};
  return kNames;
}

SeedType read_table_type(const JsonField& field) {
  for (const char* key : {"source", "source_file", "strength_u", "strength", "formalism", "duration_h"}) {
    if (field.find(key)) field.fail(fmt::format("\"{}\" cannot go with a dose table, which is the whole dose", key));
  }
  const JsonField table = field["dose_table"];
  table.expect_keys({"radius_mm", "dose_gy"});
  return {"dose table",
          DoseTable{table["radius_mm"].numbers(limits::kTableRows), table["dose_gy"].numbers(limits::kTableRows)}};
}

std::shared_ptr<const Source> source_of_type(const JsonField& field) {
  const std::optional<JsonField> source = field.find("source");
  const std::optional<JsonField> file = field.find("source_file");
  if (source.has_value() == file.has_value()) field.fail(R"(it needs one of "dose_table", "source" and "source_file")");
  if (file) return read_source_file(path_beside(field.origin(), file->text()), field.warner());
  if (source->is_object()) return read_source(*source);
  const std::string name = source->text();
  return source->blame_for([&] { return builtin_source(name); });
}

SeedType read_source_type(const JsonField& field) {
  SourceSeed seed{source_of_type(field)};
  if (const auto with_unit = field.find("strength")) {
    if (field.find("strength_u")) field.fail(R"(it has both "strength" and "strength_u")");
    const std::string text = with_unit->text();
    seed.strength_u = with_unit->blame_for([&] { return parse_strength(text, *seed.source); });
  } else {
    seed.strength_u = field["strength_u"].positive_number();
  }
  if (const auto name = field.find("formalism"))
    seed.formalism = static_cast<Formalism>(name->choice(formalism_names()));
  if (const auto hours = field.find("duration_h")) seed.duration_h = hours->positive_number();
  return field.blame_for([&] { return make_seed_type(seed, field.warner()); });
}

Json seed_type_json(const SeedType& type) {
  Json json = Json::object({{"name", type.name}});
  if (const auto* table = std::get_if<DoseTable>(&type.dose)) {
    return json.set("dose_table", Json::object({{"radius_mm", Json::array_of(table->radius_mm)},
                                                {"dose_gy", Json::array_of(table->dose_gy)}}));
  }
  const auto& seed = std::get<SourceSeed>(type.dose);
  const bool is_builtin = std::ranges::count(builtin_sources(), seed.source) > 0;
  json.set("source", is_builtin ? Json(seed.source->name) : source_json(*seed.source));
  json.set("strength_u", seed.strength_u).set("formalism", formalism_names()[static_cast<int>(seed.formalism)]);
  if (seed.duration_h) json.set("duration_h", *seed.duration_h);
  return json;
}

}  // namespace

std::vector<SeedType> read_seed_types(const JsonField& field) {
  std::vector<SeedType> types;
  for (const JsonField& item : field.one_or_more(limits::kSeedTypes)) {
    item.expect_keys(
        {"name", "dose_table", "source", "source_file", "strength_u", "strength", "formalism", "duration_h"});
    SeedType& type = types.emplace_back(item.find("dose_table") ? read_table_type(item) : read_source_type(item));
    if (const auto name = item.find("name")) type.name = name->text();
    item.blame_for([&] { check_seed_type(type); });
  }
  return types;
}

Json seed_types_json(const std::vector<SeedType>& types) {
  Json json = Json::array();
  for (const SeedType& type : types) json.push(seed_type_json(type));
  return json;
}

}  // namespace seedplan
