#include <fmt/format.h>

#include <cmath>

#include "brachy/anatomy/surrogates.hpp"
#include "brachy/io/plan_file.hpp"
#include "solver/api/figures/plan_figures.hpp"

namespace seedplan {
namespace {

/// The samples justify no more digits.
double to_three_places(double value) { return std::round(value * 1000) / 1000; }

/// "D90" in percent, and "D90_gy" or "V100_cc" otherwise.
std::string json_key_of(const Metric& metric) {
  if (metric.unit == Unit::percent) return metric.name();
  return metric.name() + (metric.unit == Unit::gy ? "_gy" : "_cc");
}

void put_structures(Json& json, const Evaluation& result) {
  Json::Object others;
  for (const StructureDose& structure : result.structures) {
    Json figures = Json::object({{"name", structure.name}, {"volume_cc", to_three_places(structure.dvh.volume_cc())}});
    if (is_surrogate(structure.name)) figures.set("surrogate", true);
    for (const auto& [metric, value] : structure.values) figures.set(json_key_of(metric), to_three_places(value));
    if (structure.label == "target" || structure.label == "urethra" || structure.label == "rectum") {
      json.set(structure.label, std::move(figures));
    } else {
      others.emplace_back(structure.label, std::move(figures));
    }
  }
  if (!others.empty()) json.set("others", std::move(others));
  if (const auto& volumes = result.isodose_volumes) {
    json.set("isodose_volumes", Json::object({{"V100_cc", to_three_places(volumes->v100_cc)},
                                              {"V150_cc", to_three_places(volumes->v150_cc)},
                                              {"V200_cc", to_three_places(volumes->v200_cc)}}));
  }
  if (const auto& indices = result.indices) {
    json.set("conformity_index", to_three_places(indices->conformity))
        .set("conformation_number", to_three_places(indices->conformation_number))
        .set("homogeneity_index", to_three_places(indices->homogeneity));
  }
}

void put_paper_tables(Json& json, const Evaluation& result) {
  Json::Object shares;
  for (const GroupScore& group : result.groups)
    shares.emplace_back(group.name, to_three_places(group.percent_in_bounds()));
  if (!shares.empty()) json.set("percent_in_bounds", std::move(shares));
  if (const auto& coverage = result.coverage) {
    json.set("interest_points", Json::object({{"n", coverage->points},
                                              {"L", to_three_places(coverage->lower_percent)},
                                              {"U", to_three_places(coverage->upper_percent)}}));
  }
}

Json robustness_json(const Robustness& robustness) {
  const RobustnessRequest& request = robustness.request;
  Json spreads = Json::object();
  for (const Spread& one : robustness.spreads) {
    spreads.set(fmt::format("{} {}", one.measure.structure, json_key_of(one.measure.metric)),
                Json::object({{"mean", to_three_places(one.mean)},
                              {"sd", to_three_places(one.sd)},
                              {"min", to_three_places(one.least)},
                              {"p5", to_three_places(one.percentile_5)},
                              {"median", to_three_places(one.median)},
                              {"p95", to_three_places(one.percentile_95)},
                              {"max", to_three_places(one.most)}}));
  }
  Json chances = Json::object();
  for (const auto& [goal, percent] : robustness.goals) chances.set(goal.text(), to_three_places(percent));
  return Json::object({{"trials", request.trials},
                       {"needle_sd_mm", request.errors.needle_sd_mm},
                       {"seed_sd_mm", request.errors.seed_sd_mm},
                       {"rng_seed", request.rng_seed},
                       {"spread", spreads},
                       {"percent_meeting_goal", chances}});
}

}  // namespace

Json figures_json(const JudgedPlan& plan) {
  const Evaluation& result = plan.evaluation;
  Json json = Json::object({{"plan", plan.name},
                            {"prescription_gy", result.prescription_gy},
                            {"seeds", result.seeds},
                            {"needles", result.needles},
                            {"on_template", result.on_template}});
  if (!plan.input.implanted.empty()) json.set("implanted_seeds", plan.input.implanted.size());
  if (result.total_strength_u) json.set("total_strength_u", to_three_places(*result.total_strength_u));
  Json types = Json::array();
  for (std::size_t type = 0; type < result.seeds_of_type.size(); ++type) {
    Json item = Json::object({{"name", plan.input.seed_types[type].name}, {"seeds", result.seeds_of_type[type]}});
    if (const auto* seed = std::get_if<SourceSeed>(&plan.input.seed_types[type].dose))
      item.set("strength_u", seed->strength_u);
    types.push(std::move(item));
  }
  json.set("seed_types", std::move(types));
  put_structures(json, result);
  put_paper_tables(json, result);
  if (plan.score) {
    json.set("model", model_name(plan.score->model.kind)).set("penalty", plan.score->penalty);
  }
  if (!plan.broken_rules.empty())
    json.set("broken_rule", plan.broken_rules.front()).set("broken_rules", Json::array_of(plan.broken_rules));
  if (!plan.organ_crossings.empty()) json.set("organ_crossings", Json::array_of(plan.organ_crossings));
  if (plan.displaced) {
    const PlacementErrors errors = plan.input.placement_errors;
    json.set("displaced", Json::object({{"V100", to_three_places(plan.displaced->v100)},
                                        {"D90", to_three_places(plan.displaced->d90)},
                                        {"trials", kDisplacedTrials},
                                        {"needle_sd_mm", errors.needle_sd_mm},
                                        {"seed_sd_mm", errors.seed_sd_mm}}));
  }
  Json::Array goals;
  for (const GoalResult& goal : result.goals) {
    goals.push_back(Json::object(
        {{"goal", goal.goal.text()}, {"value", goal.value ? Json(*goal.value) : Json()}, {"met", goal.met()}}));
  }
  if (!goals.empty()) json.set("goals", std::move(goals));
  if (plan.robustness) json.set("robustness", robustness_json(*plan.robustness));
  return json;
}

}  // namespace seedplan
