#include "solver/api/tradeoff.hpp"
#include <fmt/format.h>

#include <algorithm>

#include "brachy/io/plan_file.hpp"
#include "brachy/io/text/output_file.hpp"
#include "solver/api/input/case_loader.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/verb.hpp"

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

class TradeoffVerb : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_, "A case file, an RT Structure Set, a NIfTI mask, or a folder with either");
    const auto set_counts = [this](const std::string& text) { counts_ = parse_needle_counts(text); };
    options.custom("needles", "FROM-TO[:STEP]", set_counts, "The needle limits to try; the time limit is for each")
        .required()
        .not_a_setting();
    settings_.declare(options, topic::kModel);
    options.group("Output");
    options.text("plans", "PREFIX", prefix_, "Write each plan, as PREFIX14.json and so on").not_a_setting();
    options.output("csv", "TABLE.csv", csv_path_, "Write the table");
    options.flag("json", json_, "Print JSON").not_a_setting();
    settings_.solver.usual_seconds = kUsualTradeoffSeconds;
    settings_.declare(options, topic::kCase | topic::kSolver);
  }

  void run(Options& options) override {
    const std::stop_token stop = stop_on_signal();
    if (options.given("max-needles")) throw InputError("--needles sets the limits here; leave out --max-needles");
    const LoadedCase loaded = load_case(input_path_, settings_, print_warning);
    check_plan_paths();
    for (const std::string& note : loaded.notes) print_note(note);

    const auto save = [&](int limit, const LoadedCase& solved, const Plan& plan) {
      if (!prefix_.empty()) write_plan_file(plan_path(limit), solved.input, plan, solved.settings_used());
      print_note(fmt::format("at most {} needles: {} seeds, penalty {:.6g}", limit, plan.seeds.size(), plan.penalty));
    };
    const std::vector<TradeoffRow> rows = needle_tradeoff(loaded, counts_, stop, save, print_warning);
    if (!csv_path_.empty()) write_file(csv_path_, tradeoff_csv(rows));
    print_result(json_ ? tradeoff_json(rows).dump() : plain_text(tradeoff_table(rows, loaded.model())));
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

  std::string input_path_;
  std::vector<int> counts_;
  std::string prefix_;
  std::string csv_path_;
  bool json_ = false;
  RunSettings settings_;
};

const VerbRegistration kTradeoffVerb = register_verb<TradeoffVerb>(
    "tradeoff", "Find the best plan at each needle count",
    {"seedplan tradeoff RS.dcm --needles 14-24:2 --plans needles-",
     "seedplan tradeoff case.json --needles 10-30 --model 2 --time-limit 1 --csv table.csv"});

}  // namespace
}  // namespace seedplan
