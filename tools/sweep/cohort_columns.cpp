#include "tools/sweep/cohort_columns.hpp"

#include <algorithm>
#include <optional>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/surrogates.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "solver/api/figures/plan_row.hpp"

namespace seedplan {
namespace {

std::vector<GoalResult> measured_metrics(const CaseSource& source, const LoadedCase& loaded,
                                         const std::vector<Seed>& seeds, const std::vector<Measure>& metrics) {
  Case input = loaded.input;
  RunSettings settings = loaded.settings;
  EvaluationRequest request{.brief = true};
  for (const Measure& metric : metrics) {
    settings.figures.measures.push_back(metric);
    try {
      const bool is_organ =
          metric.structure == "target" || metric.structure == "urethra" || metric.structure == "rectum";
      if (!is_organ) input.anatomy = load_for_evaluation(source, settings).input.anatomy;
      if (find_structure(input.anatomy, metric.structure) != nullptr) request.goals.push_back({metric});
    } catch (const InputError&) {
      settings.figures.measures.pop_back();
    }
  }
  if (request.goals.empty()) return {};
  return evaluate(input, planned_seeds(input, seeds), request).goals;
}

}  // namespace

std::string metric_column(const Measure& metric) {
  std::string name = metric.text();
  std::ranges::replace(name, ' ', '_');
  return name;
}

std::vector<std::string> cohort_columns(const std::vector<Measure>& metrics) {
  std::vector<std::string> names = displaced_row_columns();
  names.insert(names.end(), {"target_volume_cc", "surrogates", "report"});
  std::ranges::transform(metrics, std::back_inserter(names), metric_column);
  return names;
}

std::vector<CsvCell> cohort_cells(const CaseSource& source, const LoadedCase& loaded, const std::vector<Seed>& seeds,
                                  const std::string& report, const std::vector<Measure>& metrics) {
  const auto cell = [](std::optional<double> value) { return value ? CsvCell(*value, 2) : CsvCell(""); };
  const Anatomy& anatomy = loaded.input.anatomy;
  std::vector<CsvCell> cells = displaced_row(loaded.input, {.seeds = seeds});
  cells.insert(cells.end(),
               {anatomy.target ? cell(volume_cc(*anatomy.target)) : "", surrogate_organs(anatomy), report});
  const std::vector<GoalResult> results = measured_metrics(source, loaded, seeds, metrics);
  for (const Measure& metric : metrics) {
    const auto result =
        std::ranges::find(results, metric.text(), [](const GoalResult& one) { return one.goal.measure.text(); });
    cells.push_back(cell(result == results.end() ? std::nullopt : result->value));
  }
  return cells;
}

}  // namespace seedplan
