#include "brachy/io/plan_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/anatomy_json.hpp"
#include "brachy/io/points_csv.hpp"
#include "brachy/io/repeats.hpp"
#include "brachy/io/seed_type_json.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

const std::vector<std::string>& model_names() {
  static const std::vector<std::string> kNames = {"1", "2", "norm", "clinical"};
  return kNames;
}

std::vector<SavedSeed> read_saved_seeds(const JsonField& field, std::size_t types, bool need_coordinates) {
  std::vector<SavedSeed> seeds;
  for (const JsonField& item : field.items(limits::kSeeds)) {
    item.expect_keys({"position", "type", "xyz_mm"});
    SavedSeed& seed = seeds.emplace_back();
    if (const auto position = item.find("position")) seed.position = position->integer();
    if (const auto type = item.find("type")) seed.type = type->integer(0, static_cast<int>(types) - 1);
    if (need_coordinates || !seed.position || item.find("xyz_mm")) seed.xyz_mm = item["xyz_mm"].point();
  }
  return seeds;
}

SavedPlan read_saved_plan(const JsonField& file) {
  file.expect_format("seedplan-plan", 1);
  file.expect_keys({"format", "version", "program", "model", "norm", "status", "penalty", "bound", "prescription_gy",
                    "seed_types", "seeds", "implanted", "changes", "needle_changes", "advice", "origin", "settings",
                    "stats"});
  SavedPlan plan{.contours = read_origin(file)};
  if (const auto types = file.find("seed_types")) plan.seed_types = read_seed_types(*types);
  const std::size_t types = plan.seed_types.empty() ? limits::kSeedTypes : plan.seed_types.size();
  plan.seeds = read_saved_seeds(file["seeds"], types, /*need_coordinates=*/false);
  if (const std::optional<RepeatedPlace> repeat = repeated_seed(plan.seeds)) {
    file["seeds"].fail(
        fmt::format("seeds {} and {}, counted from 0, lie in the same place", repeat->first, repeat->again));
  }
  if (const auto seeds = file.find("implanted"))
    plan.implanted = read_saved_seeds(*seeds, types, /*need_coordinates=*/true);
  if (const auto gy = file.find("prescription_gy")) {
    plan.prescription_gy = gy->number(limits::kLeastPrescriptionGy, limits::kPrescriptionGy);
    warn_of_prescription(*plan.prescription_gy, [&](const std::string& doubt) { file.warn(doubt); });
  }
  if (const auto model = file.find("model")) {
    plan.model = Model{static_cast<ModelKind>(model->choice(model_names()))};
    if (const auto q = file.find("norm")) plan.model->norm_q = q->number(1, std::numeric_limits<double>::infinity());
  }
  if (const auto settings = file.find("settings")) {
    for (const auto& [name, values] : settings->members()) {
      for (const JsonField& value : values.one_or_more()) plan.settings.emplace_back(name, value.text());
    }
  }
  return plan;
}

Json settings_json(const Settings& settings) {
  Json json = Json::object();
  std::map<std::string, Json::Array> values_of;
  for (const auto& [name, value] : settings) values_of[name].emplace_back(value);
  for (const auto& [name, values] : values_of) json.set(name, values.size() == 1 ? values.front() : Json(values));
  return json;
}

Json stats_json(const SolveStats& stats) {
  Json threads = Json::array();
  for (const ThreadStats& thread : stats.threads) {
    threads.push(Json::object({{"busy_seconds", thread.busy_seconds},
                               {"lock_wait_seconds", thread.lock_wait_seconds},
                               {"nodes", thread.nodes}}));
  }
  Json ranks = Json::array();
  for (const RankStats& rank : stats.ranks) {
    ranks.push(Json::object({{"nodes", rank.nodes}, {"busy_seconds", rank.busy_seconds}}));
  }
  Json json =
      Json::object({{"seconds", stats.seconds},
                    {"nodes", stats.nodes},
                    {"lp_iterations", stats.lp_iterations},
                    {"work_units", stats.work_units},
                    {"component_seconds", Json::Object(stats.component_seconds.begin(), stats.component_seconds.end())},
                    {"counters", Json::Object(stats.counters.begin(), stats.counters.end())},
                    {"threads", threads}});
  if (!stats.ranks.empty()) json.set("ranks", ranks);
  return json;
}

}  // namespace

SavedPlan parse_plan(std::string_view bytes, const std::string& origin, const Warn& warn) {
  SavedPlan plan = starts_like_json(bytes) ? read_saved_plan(JsonField::parse(bytes, origin, warn))
                                           : parse_plan_csv(bytes, origin, warn);
  plan.origin = origin;
  if (plan.seeds.empty() && plan.implanted.empty() && warn) warn(origin + ": it lists no seeds");
  std::vector<Vec3> typed_places;
  for (const SavedSeed& seed : plan.seeds) {
    if (!seed.position) typed_places.push_back(*seed.xyz_mm);
  }
  warn_of_centimetres(typed_places, "seeds in " + origin, warn);
  return plan;
}

SavedPlan read_plan_file(const std::string& path, const Warn& warn) {
  return parse_plan(read_bytes(path, limits::kTextFileBytes), path, warn);
}

Json plan_json(const Case& input, const Plan& plan, const Settings& settings) {
  Json json = Json::object({{"format", "seedplan-plan"},
                            {"version", 1},
                            {"program", "seedplan " SEEDPLAN_VERSION},
                            {"model", model_name(plan.model.kind)}});
  if (plan.model.kind == ModelKind::norm) {
    json.set("norm", std::isinf(plan.model.norm_q) ? Json("inf") : Json(plan.model.norm_q));
  }
  json.set("status", status_name(plan.status)).set("penalty", plan.penalty).set("bound", plan.bound);
  json.set("prescription_gy", input.prescription_gy).set("seed_types", seed_types_json(input.seed_types));
  Json seeds = Json::array();
  for (const Seed& seed : plan.seeds) {
    const Vec3 xyz_mm = input.frame.to_patient(input.positions_mm.at(seed.position));
    seeds.push(Json::object({{"position", seed.position}, {"type", seed.type}, {"xyz_mm", xyz_mm}}));
  }
  json.set("seeds", std::move(seeds));
  Json implanted = Json::array();
  for (const PlacedSeed& seed : input.implanted) {
    implanted.push(Json::object({{"type", seed.type}, {"xyz_mm", input.frame.to_patient(seed.xyz_mm)}}));
  }
  if (!input.implanted.empty()) json.set("implanted", std::move(implanted));
  add_origin(input.anatomy.origin, json);
  json.set("settings", settings_json(settings)).set("stats", stats_json(plan.stats));
  return json;
}

void write_plan_file(const std::string& path, const Case& input, const Plan& plan, const Settings& settings) {
  write_file(path, plan_json(input, plan, settings).dump());
}

std::string model_name(ModelKind kind) { return model_names()[static_cast<int>(kind)]; }

ModelKind parse_model_kind(std::string_view name) {
  return static_cast<ModelKind>(index_of_name("model", name, model_names()));
}

std::string status_name(Status status) {
  constexpr std::array kNames = {"optimal", "time_limit", "work_limit", "gap_limit", "memory_limit", "interrupted"};
  return kNames.at(static_cast<int>(status));
}

}  // namespace seedplan
