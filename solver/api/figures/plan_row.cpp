#include "solver/api/figures/plan_row.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/plan_file.hpp"
#include "solver/api/figures/plan_figures.hpp"

namespace seedplan {
namespace {

constexpr int kPercentDecimals = 2;
constexpr std::array kTableGroups = {"rectum", "urethra", "contour", "uniformity"};
constexpr std::array kTableMeasures = {"target V100", "target V150", "target V200", "target D90",
                                       "urethra D10", "urethra D30", "rectum D2cc", "rectum D0.1cc"};

CsvCell percent_cell(std::optional<double> value) { return value ? CsvCell(*value, kPercentDecimals) : CsvCell(""); }

std::vector<CsvCell> dose_cells(const Evaluation& figures) {
  std::vector<CsvCell> cells = {figures.seeds, figures.needles};
  for (const std::string_view name : kTableGroups) {
    const auto group = std::ranges::find(figures.groups, name, &GroupScore::name);
    cells.push_back(group == figures.groups.end() ? CsvCell("") : percent_cell(group->percent_in_bounds()));
  }
  cells.push_back(figures.coverage ? percent_cell(figures.coverage->lower_percent) : CsvCell(""));
  cells.push_back(figures.coverage ? percent_cell(figures.coverage->upper_percent) : CsvCell(""));
  for (const std::string_view text : kTableMeasures) {
    const Measure measure = parse_measure(text);
    const StructureDose* structure = figures.find(measure.structure);
    cells.push_back(structure ? percent_cell(measure.metric.value(structure->dvh, figures.prescription_gy)) : "");
  }
  const auto missed = std::ranges::count_if(figures.goals, [](const GoalResult& goal) { return !goal.met(); });
  cells.push_back(figures.goals.empty() ? CsvCell("") : CsvCell(missed));
  return cells;
}

}  // namespace

std::vector<std::string> plan_row_columns() {
  std::vector<std::string> names = {"status", "penalty", "bound", "gap_percent",
                                    "nodes",  "seconds", "seeds", "needles"};
  for (const std::string group : kTableGroups) names.push_back(group + "_in_bounds");
  names.insert(names.end(), {"L", "U"});
  for (const char* measure : kTableMeasures) std::ranges::replace(names.emplace_back(measure), ' ', '_');
  names.emplace_back("goals_missed");
  return names;
}

std::vector<CsvCell> plan_row(const Case& input, const Plan& plan, const std::vector<Goal>& goals) {
  std::vector<CsvCell> cells = {status_name(plan.status),
                                plan.penalty,
                                plan.bound,
                                percent_cell(100 * relative_gap(plan.penalty, plan.bound)),
                                plan.stats.nodes,
                                CsvCell(plan.stats.seconds, 3)};
  const auto doses = dose_cells(evaluate(input, planned_seeds(input, plan.seeds), {goals}));
  cells.insert(cells.end(), doses.begin(), doses.end());
  return cells;
}

std::vector<std::string> displaced_row_columns() { return {"target_V100_displaced", "target_D90_displaced"}; }

std::vector<CsvCell> displaced_row(const Case& input, const Plan& plan) {
  const std::optional<DisplacedCoverage> displaced = displaced_coverage(input, planned_seeds(input, plan.seeds));
  if (!displaced) return {CsvCell(""), CsvCell("")};
  return {percent_cell(displaced->v100), percent_cell(displaced->d90)};
}

}  // namespace seedplan
