#include "solver/api/figures/plan_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "brachy/anatomy/surrogates.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/plan_file.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

int decimals_of(Unit unit) { return unit == Unit::cc ? 2 : 1; }

std::string amount_text(double value, Unit unit, int decimals) {
  return fmt::format("{:.{}f}{}{}", value, decimals, unit == Unit::percent ? "" : " ", unit_name(unit));
}

/// With as many decimals as it takes for a missed goal not to look met.
std::string goal_value_text(const GoalResult& result) {
  if (!result.value) return "no contours";
  const Unit unit = result.goal.measure.metric.unit;
  int decimals = decimals_of(unit);
  const auto shown = [&] { return std::round(*result.value * std::pow(10, decimals)) / std::pow(10, decimals); };
  while (decimals < 6 && result.goal.met_by(shown()) != result.met()) ++decimals;
  return amount_text(*result.value, unit, decimals);
}

std::string verdict_of(const GoalResult& result) {
  if (!result.value) return "not judged";
  return result.met() ? "met" : "MISSED";
}

std::string counted(int count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string model_text(Model model) {
  if (model.kind == ModelKind::norm) return fmt::format("{:g}-norm model", model.norm_q);
  return model.kind == ModelKind::clinical ? "Clinical model" : fmt::format("Model {}", model_name(model.kind));
}

std::string seed_type_text(const SeedType& type) {
  const auto* seed = std::get_if<SourceSeed>(&type.dose);
  if (seed == nullptr) return type.name;
  return fmt::format("{}, TG-43 {}{}{}", type.name, seed->formalism == Formalism::tg43_2d ? "2D" : "1D",
                     seed->duration_h ? fmt::format(", for {:.4g} h", *seed->duration_h) : "",
                     seed->source->confirmation == Confirmation::unconfirmed ? ", UNCONFIRMED source" : "");
}

bool is_organ(const std::string& label) { return label == "target" || label == "urethra" || label == "rectum"; }

std::string capitalised_label(std::string label) {
  if (is_organ(label)) label[0] = static_cast<char>(std::toupper(label[0]));
  return label;
}

/// To follow a figure of this structure, so that a made-up organ is never taken for a drawn one.
const char* surrogate_mark(const Anatomy& anatomy, std::string_view structure) {
  const Structure* found = find_structure(anatomy, structure);
  return found != nullptr && is_surrogate(found->name) ? " (surrogate)" : "";
}

std::string heading_of(const StructureDose& structure) {
  const std::string label = capitalised_label(structure.label);
  if (is_organ(structure.label) && is_surrogate(structure.name)) return label + " (surrogate)";
  const bool name_adds = is_organ(structure.label) && !structure.name.empty() && !same_name(structure.name, label);
  return name_adds ? fmt::format("{} ({})", label, structure.name) : label;
}

/// Collects figures plan by plan, and lines up those with the same section and label.
class Comparison {
 public:
  void next_plan(const std::string& name) { names_.push_back(name); }

  void section(const std::string& title, const std::string& note = {}) {
    const auto is_it = [&](const Section& old) { return old.title == title; };
    current_ = static_cast<std::size_t>(std::find_if(sections_.begin(), sections_.end(), is_it) - sections_.begin());
    if (current_ == sections_.size()) sections_.push_back({title, {}, {}});
    if (!note.empty()) sections_[current_].note = note;
  }

  void add(const std::string& label, double value, int decimals) {
    std::vector<Row>& rows = sections_[current_].rows;
    auto row = std::find_if(rows.begin(), rows.end(), [&](const Row& old) { return old.label == label; });
    if (row == rows.end()) row = rows.insert(row, {label, decimals, {}});
    row->values.resize(names_.size());
    row->values.back() = value;
  }

  std::vector<TextTable> tables() const {
    std::vector<TextTable> tables;
    for (const Section& section : sections_) {
      TextTable table{.title = section.title, .note = section.note};
      if (names_.size() == 2) table.header = {names_[0], names_[1], "change"};
      for (const Row& row : section.rows) table.rows.push_back(cells_of(row));
      tables.push_back(std::move(table));
    }
    return tables;
  }

 private:
  struct Row {
    std::string label;
    int decimals = 0;
    std::vector<std::optional<double>> values;
  };
  struct Section {
    std::string title;
    std::string note;
    std::vector<Row> rows;
  };

  std::vector<std::string> cells_of(Row row) const {
    std::vector<std::string> cells{row.label};
    row.values.resize(names_.size());
    for (const auto& value : row.values) cells.push_back(value ? fmt::format("{:.{}f}", *value, row.decimals) : "-");
    if (names_.size() == 2) {
      const bool has_both = row.values[0] && row.values[1];
      cells.push_back(has_both ? fmt::format("{:+.{}f}", *row.values[1] - *row.values[0], row.decimals) : "");
    }
    return cells;
  }

  std::vector<std::string> names_;
  std::vector<Section> sections_;
  std::size_t current_ = 0;
};

void add_implant(Comparison& figures, const JudgedPlan& plan) {
  const Evaluation& result = plan.evaluation;
  figures.section("Implant",
                  result.on_template ? "" : "Seeds that lie on no template do not show how many needles were used.");
  figures.add("Prescription, Gy", result.prescription_gy, 1);
  figures.add("Seeds", result.seeds, 0);
  if (!plan.input.implanted.empty())
    figures.add("Already implanted", static_cast<double>(plan.input.implanted.size()), 0);
  if (result.on_template) figures.add(plan.input.implanted.empty() ? "Needles" : "Needles to come", result.needles, 0);
  if (result.total_strength_u) figures.add("Total strength, U", *result.total_strength_u, 2);
  for (std::size_t type = 0; type < result.seeds_of_type.size(); ++type) {
    figures.add(fmt::format("Seeds of {}", seed_type_text(plan.input.seed_types[type])), result.seeds_of_type[type], 0);
  }
  if (plan.score) figures.add(fmt::format("Penalty, {}", model_text(plan.score->model)), plan.score->penalty, 2);
}

void add_structures(Comparison& figures, const Evaluation& result) {
  for (const StructureDose& structure : result.structures) {
    figures.section(heading_of(structure));
    figures.add("Volume, cc", structure.dvh.volume_cc(), 2);
    for (const auto& [metric, value] : structure.values) {
      figures.add(fmt::format("{}, {}", metric.name(), unit_name(metric.unit)), value, decimals_of(metric.unit));
      if (metric.kind != Metric::Kind::volume && metric.unit == Unit::percent) {
        figures.add(fmt::format("{}, Gy", metric.name()), value / 100 * result.prescription_gy, 1);
      }
    }
  }
  if (!result.isodose_volumes) return;
  figures.section("Conformity and homogeneity");
  figures.add("Inside the 100% isodose, cc", result.isodose_volumes->v100_cc, 1);
  figures.add("Inside the 150% isodose, cc", result.isodose_volumes->v150_cc, 1);
  figures.add("Inside the 200% isodose, cc", result.isodose_volumes->v200_cc, 1);
  if (!result.indices) return;
  figures.add("Conformity index", result.indices->conformity, 2);
  figures.add("Conformation number", result.indices->conformation_number, 2);
  figures.add("Homogeneity index", result.indices->homogeneity, 2);
}

std::string errors_text(PlacementErrors errors) {
  return fmt::format("needles off by {:g} mm and seeds by {:g} mm", errors.needle_sd_mm, errors.seed_sd_mm);
}

void add_displaced(Comparison& figures, const JudgedPlan& plan) {
  if (!plan.displaced) return;
  figures.section("Target when displaced", fmt::format("Means of {} trials with {} (SD along each axis).",
                                                       kDisplacedTrials, errors_text(plan.input.placement_errors)));
  figures.add("V100 displaced, %", plan.displaced->v100, 1);
  figures.add("D90 displaced, %", plan.displaced->d90, 1);
}

TextTable fault_table(std::span<const JudgedPlan> plans) {
  TextTable table{.title = "Warnings", .word_columns = 1};
  for (const JudgedPlan& plan : plans) {
    for (const std::string& rule : plan.broken_rules)
      table.rows.push_back({fmt::format("{} breaks a rule: {}", plan.name, rule)});
    for (const std::string& crossing : plan.organ_crossings)
      table.rows.push_back({fmt::format("{}: {}", plan.name, crossing)});
  }
  return table;
}

void add_paper_tables(Comparison& figures, const JudgedPlan& plan) {
  const bool is_clinical = plan.solved && plan.solved->model.kind == ModelKind::clinical;
  for (const GroupScore& group : plan.evaluation.groups) {
    figures.section("Points in bounds, %", is_clinical
                                               ? "As in Gallagher and Lee's Table 3, on the clinical model's points."
                                               : "As in Gallagher and Lee's Table 3.");
    figures.add(fmt::format("{} ({} points){}", group.name, group.points,
                            is_organ(group.name) ? surrogate_mark(plan.input.anatomy, group.name) : ""),
                group.percent_in_bounds(), 1);
  }
  if (const auto& coverage = plan.evaluation.coverage) {
    figures.section("Fine grid in the target's planes, %",
                    fmt::format("As in Gallagher and Lee's Table 4: {} points, {:.2f} mm apart.", coverage->points,
                                coverage->spacing_mm));
    figures.add("L: at least 100% of the prescription", coverage->lower_percent, 1);
    figures.add("U: at most 150% of the prescription", coverage->upper_percent, 1);
  }
}

void add_robustness(std::vector<TextTable>& tables, const Robustness& robustness, const Anatomy& anatomy,
                    const std::string& of_plan) {
  const RobustnessRequest& request = robustness.request;
  TextTable spread{
      .title = fmt::format("Robustness{}", of_plan),
      .header = {"mean", "SD", "least", "5%", "median", "95%", "most"},
      .note = fmt::format("{}; along each axis needles move by {:g} mm and seeds by {:g} mm (SD); random seed {}.",
                          counted(request.trials, "trial"), request.errors.needle_sd_mm, request.errors.seed_sd_mm,
                          request.rng_seed)};
  for (const Spread& one : robustness.spreads) {
    const Unit unit = one.measure.metric.unit;
    std::vector<std::string>& row = spread.rows.emplace_back(
        1,
        fmt::format("{}, {}{}", one.measure.text(), unit_name(unit), surrogate_mark(anatomy, one.measure.structure)));
    for (const double value :
         {one.mean, one.sd, one.least, one.percentile_5, one.median, one.percentile_95, one.most}) {
      row.push_back(fmt::format("{:.{}f}", value, decimals_of(unit)));
    }
  }
  tables.push_back(std::move(spread));
  if (robustness.goals.empty()) return;
  TextTable& chances = tables.emplace_back(TextTable{fmt::format("Trials that meet the goal{}, %", of_plan)});
  for (const auto& [goal, percent] : robustness.goals)
    chances.rows.push_back(
        {goal.text() + surrogate_mark(anatomy, goal.measure.structure), fmt::format("{:.0f}", percent)});
}

std::string penalty_text(double penalty) { return fmt::format("{:.{}g}", penalty, penalty < 100 ? 4 : 7); }

std::string ending_of(Status status) {
  switch (status) {
    case Status::optimal:
      return "proved optimal";
    case Status::time_limit:
      return "stopped at the time limit";
    case Status::work_limit:
      return "stopped at the work limit";
    case Status::gap_limit:
      return "stopped at the gap asked for";
    case Status::memory_limit:
      return "stopped at the memory limit";
    case Status::interrupted:
      break;
  }
  return "interrupted";
}

std::string dose_volume_text(const StructureDose& structure) {
  std::string text = fmt::format("{:.2f} cc", structure.dvh.volume_cc());
  for (const auto& [metric, value] : structure.values) {
    text += fmt::format(", {} {}", metric.name(), amount_text(value, metric.unit, decimals_of(metric.unit)));
  }
  return text;
}

}  // namespace

TextTable goal_table(std::span<const JudgedPlan> plans) {
  TextTable table{.title = "Goals",
                  .rows = std::vector<std::vector<std::string>>(plans.front().evaluation.goals.size())};
  for (const JudgedPlan& plan : plans) {
    if (plans.size() > 1) table.header.insert(table.header.end(), {plan.name, ""});
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const GoalResult& result = plan.evaluation.goals.at(i);
      if (table.rows[i].empty())
        table.rows[i].push_back(result.goal.text() + surrogate_mark(plan.input.anatomy, result.goal.measure.structure));
      table.rows[i].insert(table.rows[i].end(), {goal_value_text(result), verdict_of(result)});
    }
  }
  return table;
}

std::vector<TextTable> figure_tables(std::span<const JudgedPlan> plans) {
  Comparison figures;
  for (const JudgedPlan& plan : plans) {
    figures.next_plan(plan.name);
    add_implant(figures, plan);
    add_structures(figures, plan.evaluation);
    add_displaced(figures, plan);
    add_paper_tables(figures, plan);
  }
  std::vector<TextTable> tables = figures.tables();
  if (TextTable faults = fault_table(plans); !faults.rows.empty()) tables.insert(tables.begin(), std::move(faults));
  for (const JudgedPlan& plan : plans) {
    if (plan.robustness)
      add_robustness(tables, *plan.robustness, plan.input.anatomy,
                     plans.size() > 1 ? fmt::format(" ({})", plan.name) : "");
  }
  return tables;
}

std::string implant_text(const JudgedPlan& plan) {
  const Evaluation& result = plan.evaluation;
  std::string text = counted(static_cast<int>(plan.planned.size()), "seed");
  if (result.on_template) text += fmt::format(" in {}", counted(result.needles, "needle"));
  if (!plan.input.implanted.empty()) text += fmt::format(", and {} already implanted", plan.input.implanted.size());
  if (result.total_strength_u) text += fmt::format(", {:.1f} U in all", *result.total_strength_u);
  return text + fmt::format(", for {:g} Gy", result.prescription_gy);
}

std::string solver_text(const Plan& plan) {
  if (!has_telling_bound(plan.model.kind, plan.penalty, plan.bound)) {
    return fmt::format("{}, {} after {:.2f} s: the best plan found, with no proof that none is better.",
                       model_text(plan.model), ending_of(plan.status), plan.stats.seconds);
  }
  return fmt::format(
      "{}, {} after {:.2f} s: penalty {}, bound {}, gap {:.1f}%.{}", model_text(plan.model), ending_of(plan.status),
      plan.stats.seconds, penalty_text(plan.penalty), penalty_text(plan.bound),
      100 * relative_gap(plan.penalty, plan.bound),
      plan.model.kind == ModelKind::clinical ? " The bound covers the sampled model, not the goals." : "");
}

std::string summary_text(const JudgedPlan& plan) {
  const Evaluation& result = plan.evaluation;
  std::string text;
  const auto line = [&](std::string_view label, std::string_view words) {
    text += fmt::format("{:<10} {}\n", printable(label), printable(words));
  };
  line("Implant", implant_text(plan));
  for (std::size_t type = 0; type < result.seeds_of_type.size(); ++type) {
    line(type == 0 ? "Seeds" : "",
         fmt::format("{} of {}", result.seeds_of_type[type], seed_type_text(plan.input.seed_types[type])));
  }
  for (const StructureDose& structure : result.structures) {
    line(capitalised_label(structure.label),
         dose_volume_text(structure) + (is_surrogate(structure.name) ? " (surrogate)" : ""));
    if (structure.label != "target" || !plan.displaced) continue;
    line("Displaced", fmt::format("V100 {:.1f}%, D90 {:.1f}%: means with {}", plan.displaced->v100, plan.displaced->d90,
                                  errors_text(plan.input.placement_errors)));
  }
  if (!plan.solved || plan.solved->model.kind != ModelKind::clinical) {
    std::string shares;
    for (const GroupScore& group : result.groups) {
      shares += fmt::format("{}{} {:.1f}%", shares.empty() ? "" : ", ", group.name, group.percent_in_bounds());
    }
    line("In bounds", shares);
  }
  for (const GoalResult& goal : result.goals) {
    line(&goal == &result.goals.front() ? "Goals" : "",
         fmt::format("{:<6}  {}: {}{}", verdict_of(goal), goal.goal.text(), goal_value_text(goal),
                     surrogate_mark(plan.input.anatomy, goal.goal.measure.structure)));
  }
  for (const std::string& crossing : plan.organ_crossings) line("Warning", crossing);
  if (plan.solved) {
    for (const std::string& advice : plan.solved->advice)
      line(&advice == &plan.solved->advice.front() ? "Advice" : "", advice);
  }
  if (plan.solved) line("Solver", solver_text(*plan.solved));
  return text + "Research software, not a medical device. Check any plan in a commissioned planning system.\n";
}

}  // namespace seedplan
