#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <span>

#include "brachy/base/limits.hpp"
#include "brachy/base/machine.hpp"
#include "brachy/base/threads.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/output_file.hpp"
#include "solver/api/input/case_loader.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/verb.hpp"
#include "tools/sweep/case_search.hpp"
#include "tools/sweep/cohort_page.hpp"
#include "tools/sweep/dispatch.hpp"
#include "tools/sweep/sweep_file.hpp"

namespace seedplan {
namespace {

constexpr double kSecondsBetweenTables = 10;

/// Collects the rows, shows progress, and keeps the table on disk up to date.
class SweepTable {
 public:
  SweepTable(const Sweep& sweep, std::string path, bool quiet)
      : sweep_(sweep), path_(std::move(path)), quiet_(quiet), rows_(sweep.size()) {}

  void record(std::size_t index, SweepRow row) {
    if (row.state == SweepRow::State::pending) return;
    ++counts_[row.state];
    ++recorded_;
    rows_[index] = std::move(row);
    if (!quiet_) show_progress(index);
    if (seconds_since(saved_) > kSecondsBetweenTables) save();
  }

  void save() {
    std::vector<CsvCell> header = {"case"};
    for (const Sweep::Axis& axis : sweep_.axes) header.emplace_back(axis.name);
    for (const std::string& column : figure_columns(sweep_.metrics)) header.emplace_back(column);
    OutputFile file(path_);
    file.write(csv_row(header));
    for (std::size_t index = 0; index < rows_.size(); ++index) {
      const SweepRun run = sweep_.run(index);
      file.write(CsvCell(run.case_name).written() + ",");
      for (const std::string& label : run.labels) file.write(CsvCell(label).written() + ",");
      file.write(figure_cells(rows_[index], sweep_.metrics));
    }
    file.commit();
    saved_ = Clock::now();
  }

  void save_page(const std::string& path) const { write_file(path, cohort_html(sweep_, rows_, print_warning)); }

  std::string summary() {
    using State = SweepRow::State;
    const std::size_t pending = rows_.size() - recorded_;
    return fmt::format("{}: {} solved, {} done before, {} failed{}\n", printable(path_), counts_[State::solved],
                       counts_[State::done_before], counts_[State::failed],
                       pending > 0 ? fmt::format(", {} pending; repeat the command to go on", pending) : "");
  }

 private:
  void show_progress(std::size_t index) {
    const SweepRow& row = rows_[index];
    if (row.state == SweepRow::State::done_before) return;
    const SweepRun run = sweep_.run(index);
    std::string line = fmt::format("[{}/{}] {}", recorded_, rows_.size(), run.case_name);
    for (std::size_t axis = 0; axis < run.labels.size(); ++axis) {
      line += fmt::format(", {} {}", sweep_.axes[axis].name, run.labels[axis]);
    }
    if (row.state == SweepRow::State::failed) {
      line += ": failed: " + row.text;
    } else {
      const double seconds_each = seconds_since(process_start()) / static_cast<double>(counts_[row.state]);
      line += fmt::format(": {}; about {:.0f} s left", row.text.substr(0, row.text.find(',')),
                          seconds_each * static_cast<double>(rows_.size() - recorded_));
    }
    print_note(printable(line));
  }

  const Sweep& sweep_;
  std::string path_;
  bool quiet_;
  std::vector<SweepRow> rows_;
  std::map<SweepRow::State, std::size_t> counts_;
  std::size_t recorded_ = 0;
  Clock::time_point saved_ = Clock::now();
};

bool is_settings_file(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return path.find_first_of("*?[") == std::string::npos;
  return !is_dicom_input(path) && !holds_contours(path);
}

class SweepVerb : public Verb {
 public:
  void declare(Options& options) override {
    Option& inputs = options.texts(
        "INPUT", "", inputs_,
        "Cases, folders of them or wildcards; or first a JSON file of cases, fixed options and options to vary");
    inputs.required().not_a_setting().form = Option::Form::positional;
    options
        .text("output", "FOLDER", folder_,
              "Gets results.csv, the page index.html and the plans; runs that it holds are not repeated")
        .short_name('o')
        .required();
    options.integer("jobs", "N", jobs_, {1, limits::kThreads},
                    "Runs at once; by default as many as the cores hold, and under mpirun one for each rank");
    options.flag("quiet", quiet_, "Show no progress").short_name('q');
    options.flag("no-reports", has_no_reports_, "Write no report beside each plan for contours");
    const auto add_metric = [this](const std::string& text) { metrics_.push_back(parse_measure(text)); };
    options.custom("metric", "METRIC", add_metric, R"(One more column, such as "target V90"; repeat for more)")
        .repeatable();
    settings_.declare(options, topic::kPlanning);
  }

  void run(Options& /*options*/) override {
    const std::stop_token stop = stop_on_signal();
    const bool over_mpi = launched_by_mpi();
    if (over_mpi && jobs_) throw InputError("--jobs does not go with mpirun, whose -n sets the runs at once");
    if (folder_.empty()) throw InputError("--output needs the name of a folder");
    const Sweep sweep = read_sweep();
    const std::string table_path = folder_ + (folder_.ends_with('/') ? "results.csv" : "/results.csv");
    const std::string page_path = folder_ + (folder_.ends_with('/') ? "index.html" : "/index.html");
    for (const std::string& path : {table_path, page_path}) {
      if (same_file(path, inputs_.front())) throw InputError(path + ": the table would replace the settings");
    }
    prepare_sweep_folder(folder_);

    const int fitting = std::max(1, thread_count(0) / thread_count(sweep.most_threads));
    const int at_once =
        over_mpi ? local_rank_count() : static_cast<int>(std::min<std::size_t>(jobs_.value_or(fitting), sweep.size()));
    SweepTable table(sweep, table_path, quiet_);
    const Workload work{sweep.size(), stop,
                        [&](std::size_t index, const std::stop_token& token) {
                          return perform_run(sweep, index, folder_, at_once, token);
                        },
                        [&](std::size_t index, SweepRow row) { table.record(index, std::move(row)); },
                        [&] {
                          table.save();
                          table.save_page(page_path);
                        }};
    if (!over_mpi) {
      dispatch_locally(work, at_once);
    } else if (!dispatch_over_mpi(work)) {
      return;
    }
    if (!quiet_) print_note("The cohort's page is " + page_path);
    print_result(table.summary());
  }

 private:
  Sweep read_sweep() const {
    const bool has_file = is_settings_file(inputs_.front());
    Sweep sweep = has_file ? read_sweep_file(inputs_.front(), print_warning, inputs_.size() == 1) : Sweep();
    for (const std::string& path : std::span(inputs_).subspan(has_file ? 1 : 0)) sweep.cases.push_back({path, path});
    sweep.cases = find_cases(sweep.cases, print_warning);
    sweep.check_size();
    std::ranges::copy(settings_.typed(), std::back_inserter(sweep.fixed));
    sweep.allow_for(settings_);
    for (const Measure& metric : metrics_) sweep.add_metric(metric);
    sweep.writes_reports = !has_no_reports_;
    return sweep;
  }

  std::vector<std::string> inputs_;
  RunSettings settings_;
  std::vector<Measure> metrics_;
  bool has_no_reports_ = false;
  std::string folder_;
  std::optional<int> jobs_;
  bool quiet_ = false;
};

const VerbRegistration kSweepVerb = register_verb<SweepVerb>(
    "sweep", "Solve many cases and settings into one table",
    {"seedplan sweep study.json -o study", R"(seedplan sweep masks --surrogate-organs --metric "target V90" -o cohort)",
     "mpirun -n 64 seedplan sweep study.json -o study"});

}  // namespace
}  // namespace seedplan
