#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "brachy/base/words.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/plan_file.hpp"
#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/json.hpp"
#include "brachy/io/text/output_file.hpp"
#include "tools/case_flags.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/text_table.hpp"
#include "tools/cli/verb.hpp"
#include "tools/solver_flags.hpp"

namespace seedplan {
namespace {

/// "12-24", or "12-24:2" for every second count.
std::vector<int> parse_needle_counts(const std::string& text) {
  const Range count{1, 1000};
  const std::size_t colon = std::min(text.find(':'), text.size());
  const std::size_t dash = text.find('-');
  if (dash == 0 || dash >= colon) throw InputError("write a range such as 14-24, or 14-24:2 for every second count");
  const int first = integer_in(text.substr(0, dash), count);
  const int last = integer_in(text.substr(dash + 1, colon - dash - 1), {static_cast<double>(first), count.high});
  const int step = colon < text.size() ? integer_in(text.substr(colon + 1), count) : 1;
  std::vector<int> counts;
  for (int needles = first; needles <= last; needles += step) counts.push_back(needles);
  return counts;
}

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

/// One needle count's result, as text and as JSON under the same names.
struct TradeoffRow {
  std::vector<std::string> names;
  std::vector<std::string> cells;
  std::vector<CsvCell> csv;
  Json json = Json::object();

  void add(const std::string& name, double value, const std::string& shown) {
    names.push_back(name);
    cells.push_back(shown);
    csv.emplace_back(value);
    json.set(name, value);
  }
  void add(const std::string& name, int value) { add(name, value, std::to_string(value)); }
  void add(const std::string& name, const std::string& word) {
    names.push_back(name);
    cells.push_back(word);
    csv.emplace_back(word);
    json.set(name, word);
  }
};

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
  row.add("bound", plan.bound, fmt::format("{:.6g}", plan.bound));
  for (const GoalResult& result : results.subspan(solved.goals.size())) {
    row.add(result.goal.measure.text(), result.value.value_or(0), fmt::format("{:.1f}", result.value.value_or(0)));
  }
  if (!solved.goals.empty()) {
    const auto missed = std::ranges::count(results.first(solved.goals.size()), false, &GoalResult::met);
    row.add("goals_missed", static_cast<int>(missed));
  }
  return row;
}

class TradeoffVerb : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_, "A case file, a DICOM RT Structure Set, or a folder that holds one");
    const auto set_counts = [this](const std::string& text) { counts_ = parse_needle_counts(text); };
    options.custom("needles", "FROM-TO[:STEP]", set_counts, "The needle limits to try; the time limit is for each")
        .required()
        .not_a_setting();
    model_flags_.declare(options);
    options.group("Output");
    options.text("plans", "PREFIX", prefix_, "Write each plan, as PREFIX14.json and so on").not_a_setting();
    options.output("csv", "TABLE.csv", csv_path_, "Write the table");
    options.flag("json", json_, "Print JSON").not_a_setting();
    case_flags_.declare(options);
    solver_flags_.declare(options);
  }

  void run(Options& options) override {
    const std::stop_token stop = stop_on_signal();
    if (options.given("max-needles")) throw InputError("--needles sets the limits here; leave out --max-needles");
    const LoadedCase loaded = case_flags_.load(input_path_, print_warning);
    check_plan_paths();
    for (const std::string& note : loaded.notes) print_note(note);
    const Model model = model_flags_.model(loaded.usual_model());

    // Each plan is a start for the next limit, so that more needles never do worse.
    std::vector<TradeoffRow> rows;
    std::vector<std::vector<Seed>> starts;
    for (const int limit : counts_) {
      if (stop.stop_requested() && !rows.empty()) break;
      LoadedCase limited = loaded;
      limited.input.rules.max_needles = limit;
      try {
        const Plan plan = limited.solve(model, solver_flags_.solve_options(), {.stop = stop, .starts = starts});
        starts = {plan.seeds};
        options.set("max-needles", std::to_string(limit));
        if (!prefix_.empty()) write_plan_file(plan_path(limit), limited.input, plan, limited.settings(options));
        rows.push_back(row_of(limit, limited, plan));
        print_note(fmt::format("at most {} needles: {} seeds, penalty {:.6g}", limit, plan.seeds.size(), plan.penalty));
      } catch (const InfeasibleError& conflict) {
        if (limit == counts_.back() && rows.empty()) throw;
        print_warning(fmt::format("no plan has at most {} needles: {}", limit, conflict.what()));
      }
    }
    report(rows, model);
  }

 private:
  std::string plan_path(int limit) const { return fmt::format("{}{}.json", prefix_, limit); }

  void check_plan_paths() const {
    if (prefix_.empty()) return;
    for (const int limit : counts_) {
      check_writable(plan_path(limit));
      if (same_file(plan_path(limit), input_path_)) {
        throw InputError(fmt::format("{}: --plans would overwrite INPUT", plan_path(limit)));
      }
    }
  }

  void report(const std::vector<TradeoffRow>& rows, Model model) const {
    const std::vector<std::string>& names = rows.front().names;
    TextTable table{.title = names.front(), .header = {names.begin() + 1, names.end()}, .word_columns = 2};
    if (model.kind == ModelKind::clinical) {
      table.note = "Each row's penalty and bound are about its own sampled model. Compare rows by the other columns.";
    }
    std::string csv = csv_row({names.begin(), names.end()});
    Json list = Json::array();
    for (const TradeoffRow& row : rows) {
      table.rows.push_back(row.cells);
      csv += csv_row(row.csv);
      list.push(row.json);
    }
    if (!csv_path_.empty()) write_file(csv_path_, csv);
    print_result(json_ ? Json::object({{"plans", list}}).dump() : plain_text(table));
  }

  std::string input_path_;
  std::vector<int> counts_;
  std::string prefix_;
  std::string csv_path_;
  bool json_ = false;
  ModelFlags model_flags_;
  CaseFlags case_flags_;
  SolverFlags solver_flags_{3};
};

const VerbRegistration kTradeoffVerb = register_verb<TradeoffVerb>(
    "tradeoff", "Find the best plan at each needle count",
    {"seedplan tradeoff RS.dcm --needles 14-24:2 --plans needles-",
     "seedplan tradeoff case.json --needles 10-30 --model 2 --time-limit 1 --csv table.csv"});

}  // namespace
}  // namespace seedplan
