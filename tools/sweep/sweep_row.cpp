#include "tools/sweep/sweep_row.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <optional>
#include <system_error>

#include "brachy/base/threads.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "solver/api/figures/plan_row.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/input/start_file.hpp"
#include "solver/api/plan_outputs.hpp"
#include "solver/api/planning.hpp"
#include "solver/runtime/memory.hpp"
#include "tools/sweep/cohort_columns.hpp"

namespace seedplan {
namespace {

/// FNV-1a, which unlike std::hash is the same on every machine of a cluster.
std::uint64_t digest_of(std::string_view text) {
  std::uint64_t digest = 0xcbf29ce484222325ULL;
  for (const unsigned char byte : text) digest = (digest ^ byte) * 0x100000001b3ULL;
  return digest;
}

/// Names a run by all that decides its result, so that it is found again after the settings file is extended or
/// reordered, and is not after its case changes.
std::string run_name(const SweepRun& run, const Case& input, Settings settings) {
  std::ranges::stable_sort(settings, {}, &Settings::value_type::first);
  std::string identity = SEEDPLAN_VERSION + case_json(input).dump_line();
  for (const auto& [name, value] : settings) identity += fmt::format("\n{}={}", name, name == "source" ? "" : value);
  std::string stem = run.case_name.substr(run.case_name.rfind('/') + 1);
  if (stem.ends_with(".gz")) stem.resize(stem.size() - 3);
  stem = stem.substr(0, std::min<std::size_t>(stem.rfind('.'), 40));
  std::erase_if(stem, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '-'; });
  return fmt::format("{}-{:016x}", stem.empty() ? "case" : stem, digest_of(identity));
}

std::string solved_cells(const LoadedCase& loaded, const Plan& plan, const std::string& plan_name,
                         const std::string& warnings) {
  std::vector<CsvCell> cells = plan_row(loaded.input, plan, loaded.goals);
  cells.insert(cells.end(), {plan_name, warnings});
  return csv_row(cells);
}

bool is_readable(const std::string& path) { return access(path.c_str(), R_OK) == 0; }

std::string header_of(const std::vector<std::string>& columns) { return csv_row({columns.begin(), columns.end()}); }

/// Empty unless the file is whole and has these columns.
std::string saved_cells(const std::string& path, const std::string& header) {
  const std::string saved = is_readable(path) ? read_bytes(path, limits::kTextFileBytes) : "";
  return saved.starts_with(header) && saved.ends_with('\n') ? saved.substr(header.size()) : "";
}

/// One run, with its files in the sweep's folder.
class FolderRun {
 public:
  FolderRun(const Sweep& sweep, const SweepRun& run, const std::string& folder) : sweep_(sweep), folder_(folder + "/") {
    RunSettings given;
    given.set(run.settings, topic::kPlanning);
    const Warn warn = [&](const std::string& doubt) {
      warnings_ += (warnings_.empty() ? "" : "; ") + printable(doubt);
    };
    source_ = read_case_source(run.case_path, warn);
    loaded_ = load_case(source_, given, warn);
    settings_ = loaded_.settings_used();
    name_ = run_name(run, loaded_.input, settings_);
  }

  SweepRow perform(int at_once, const std::stop_token& stop) {
    // A sweep's runs share the cores and the memory.
    const double share_mb = std::max(usable_memory_bytes({}) / 0x1p20 / at_once, 1.0);
    loaded_.settings.set_missing({{"threads", "1"}, {"memory-limit", fmt::format("{:f}", share_mb)}}, topic::kSolver);
    SweepRow row{SweepRow::State::done_before};
    if (is_readable(folder_ + plan_name())) row.text = saved_cells(row_path(".csv"), header_of(solve_columns()));
    std::optional<Plan> plan;
    if (row.text.empty()) {
      plan = solve_case(loaded_, {.stop = stop});
      if (stop.stop_requested()) return {};
    }
    // On the run's own threads, so that it takes no time from its neighbours.
    with_threads(thread_count(loaded_.settings.solver.solve_options().threads), [&] {
      if (plan) row = {SweepRow::State::solved, save(*plan)};
      row.text.back() = ',';
      row.text += last_cells(plan);
    });
    return row;
  }

 private:
  std::string plan_name() const { return "plans/" + name_ + ".json"; }
  std::string report_name() const { return "reports/" + name_ + ".html"; }
  std::string row_path(const char* ending) const { return folder_ + "rows/" + name_ + ending; }

  std::string save(const Plan& plan) const {
    const std::string cells = solved_cells(loaded_, plan, plan_name(), warnings_);
    write_plan_file(folder_ + plan_name(), loaded_.input, plan, settings_);
    if (sweep_.writes_reports && loaded_.is_from_contours) {
      write_plan_outputs({.report = folder_ + report_name()}, loaded_.input, plan, record_of("solve", loaded_));
    }
    std::remove(row_path(".more").c_str());
    // The row goes last: it is what marks the run as done.
    write_file(row_path(".csv"), header_of(solve_columns()) + cells);
    return cells;
  }

  std::string last_cells(const std::optional<Plan>& plan) const {
    const std::string header = header_of(cohort_columns(sweep_.metrics));
    std::string cells = saved_cells(row_path(".more"), header);
    if (!cells.empty()) return cells;
    const std::vector<Seed> seeds = plan ? plan->seeds : read_start({folder_ + plan_name(), {}}, loaded_, {});
    cells = csv_row(cohort_cells(source_, loaded_, seeds, is_readable(folder_ + report_name()) ? report_name() : "",
                                 sweep_.metrics));
    write_file(row_path(".more"), header + cells);
    return cells;
  }

  const Sweep& sweep_;
  std::string folder_;
  CaseSource source_;
  LoadedCase loaded_;
  Settings settings_;
  std::string warnings_;
  std::string name_;
};

void make_folder(const std::string& path) {
  if (mkdir(path.c_str(), 0777) == 0 || errno == EEXIST) return;
  throw InputError(
      fmt::format("{}: cannot make this folder: {}", printable(path), std::generic_category().message(errno)));
}

}  // namespace

std::vector<std::string> solve_columns() {
  std::vector<std::string> names = plan_row_columns();
  names.insert(names.end(), {"plan", "message"});
  return names;
}

std::vector<std::string> figure_columns(const std::vector<Measure>& metrics) {
  std::vector<std::string> names = solve_columns();
  std::ranges::move(cohort_columns(metrics), std::back_inserter(names));
  return names;
}

std::string figure_cells(const SweepRow& row, const std::vector<Measure>& metrics) {
  if (row.state == SweepRow::State::solved || row.state == SweepRow::State::done_before) return row.text;
  static const std::size_t kSolveColumns = solve_columns().size();
  std::vector<CsvCell> cells(kSolveColumns + cohort_columns(metrics).size(), "");
  cells.front() = row.state == SweepRow::State::failed ? "failed" : "pending";
  cells[kSolveColumns - 1] = row.text;
  return csv_row(cells);
}

void prepare_sweep_folder(const std::string& folder) {
  for (const char* part : {"", "/plans", "/reports", "/rows"}) {
    make_folder(folder + part);
    check_writable(folder + part + "/results.csv");
  }
}

SweepRow perform_run(const Sweep& sweep, std::size_t index, const std::string& folder, int at_once,
                     const std::stop_token& stop) {
  if (stop.stop_requested()) return {};
  try {
    return FolderRun(sweep, sweep.run(index), folder).perform(at_once, stop);
  } catch (const std::exception& error) {
    return {SweepRow::State::failed, printable(error.what())};
  }
}

}  // namespace seedplan
