#include "solver/api/tradeoff.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brachy/anatomy/surrogates.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "solver/api/figures/plan_figures.hpp"
#include "solver/api/planning.hpp"

namespace seedplan {
namespace {

/// The usual figures that the anatomy allows, and then those of the goals.
std::vector<Measure> measures_to_show(const LoadedCase& loaded) {
  std::vector<Measure> all;
  for (const char* text : {"target V100", "target V150", "target D90", "urethra D10", "rectum D2cc"}) {
    all.push_back(parse_measure(text));
  }
  for (const Goal& goal : loaded.goals) all.push_back(goal.measure);
  std::vector<Measure> shown;
  for (const Measure& measure : all) {
    const bool is_new = std::ranges::count(shown, measure.text(), &Measure::text) == 0;
    if (is_new && find_structure(loaded.input.anatomy, measure.structure) != nullptr) shown.push_back(measure);
  }
  return shown;
}

TradeoffRow row_of(int limit, const LoadedCase& solved, const Plan& plan) {
  // A goal without a limit is the way to have any measure evaluated, in a known order.
  EvaluationRequest request{.goals = solved.goals, .brief = true};
  for (const Measure& measure : measures_to_show(solved)) request.goals.push_back({measure});
  const Evaluation evaluation = evaluate(solved.input, planned_seeds(solved.input, plan.seeds), request);
  const std::span results(evaluation.goals);

  TradeoffRow row;
  row.add("max_needles", limit);
  row.add("status", status_name(plan.status));
  row.add("needles", evaluation.needles);
  row.add("seeds", static_cast<int>(plan.seeds.size()));
  row.add("penalty", plan.penalty, fmt::format("{:.6g}", plan.penalty));
  row.add("bound", plan.bound,
          has_telling_bound(plan.model.kind, plan.penalty, plan.bound) ? fmt::format("{:.6g}", plan.bound) : "-");
  for (const GoalResult& result : results.subspan(solved.goals.size())) {
    row.add(result.goal.measure.text(), result.value.value_or(0), fmt::format("{:.1f}", result.value.value_or(0)));
  }
  if (!solved.goals.empty()) {
    const auto missed = std::ranges::count(results.first(solved.goals.size()), false, &GoalResult::met);
    row.add("goals_missed", static_cast<int>(missed));
  }
  if (const auto displaced = displaced_coverage(solved.input, planned_seeds(solved.input, plan.seeds))) {
    row.add("displaced V100", displaced->v100, fmt::format("{:.1f}", displaced->v100));
  }
  if (const std::string made_up = surrogate_organs(solved.input.anatomy); !made_up.empty())
    row.add("surrogates", made_up);
  return row;
}

}  // namespace

std::vector<TradeoffRow> needle_tradeoff(const LoadedCase& loaded, std::span<const int> limits,
                                         const std::stop_token& stop, const TradeoffObserver& observer,
                                         const Warn& warn) {
  // Each plan is a start for the next limit, so that more needles never do worse.
  std::vector<TradeoffRow> rows;
  std::vector<std::vector<Seed>> starts;
  for (const int limit : limits) {
    if (stop.stop_requested() && !rows.empty()) break;
    LoadedCase limited = loaded;
    limited.input.rules.max_needles = limit;
    limited.settings.set("max-needles", std::to_string(limit));
    limited.settings.model.tries_remedies = false;
    limited.settings.solver.usual_seconds = kUsualTradeoffSeconds;
    try {
      const Plan plan = solve_case(limited, {.stop = stop, .starts = starts});
      starts = {plan.seeds};
      if (observer) observer(limit, limited, plan);
      rows.push_back(row_of(limit, limited, plan));
    } catch (const InfeasibleError& conflict) {
      if (limit == limits.back() && rows.empty()) throw;
      if (warn) warn(fmt::format("no plan has at most {} needles: {}", limit, conflict.what()));
    }
  }
  return rows;
}

TextTable tradeoff_table(std::span<const TradeoffRow> rows, Model model) {
  const std::vector<std::string>& names = rows.front().names;
  TextTable table{.title = names.front(), .header = {names.begin() + 1, names.end()}, .word_columns = 2};
  if (model.kind == ModelKind::clinical) {
    table.note = "Each row's penalty and bound are about its own sampled model. Compare rows by the other columns.";
  }
  for (const TradeoffRow& row : rows) table.rows.push_back(row.cells);
  return table;
}

std::string tradeoff_csv(std::span<const TradeoffRow> rows) {
  std::string csv = csv_row({rows.front().names.begin(), rows.front().names.end()});
  for (const TradeoffRow& row : rows) csv += csv_row(row.csv);
  return csv;
}

Json tradeoff_json(std::span<const TradeoffRow> rows) {
  Json list = Json::array();
  for (const TradeoffRow& row : rows) list.push(row.json);
  return Json::object({{"plans", list}});
}

}  // namespace seedplan
