#include "tools/sweep/sweep_row.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "brachy/base/threads.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "solver/api/figures/plan_row.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/planning.hpp"
#include "solver/runtime/memory.hpp"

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

SweepRow solve_run(const SweepRun& run, const std::string& folder, int at_once, const std::stop_token& stop) {
  RunSettings given;
  given.set(run.settings, topic::kPlanning);
  std::string warnings;
  LoadedCase loaded = load_case(run.case_path, given, [&](const std::string& doubt) {
    warnings += (warnings.empty() ? "" : "; ") + printable(doubt);
  });
  const Settings settings = loaded.settings_used();
  const std::string name = run_name(run, loaded.input, settings);
  const std::string plan_name = "plans/" + name + ".json";
  const std::string plan_path = folder + "/" + plan_name;
  const std::string row_path = folder + "/rows/" + name + ".csv";
  const std::string header = csv_row({figure_columns().begin(), figure_columns().end()});
  if (access(plan_path.c_str(), R_OK) == 0 && access(row_path.c_str(), R_OK) == 0) {
    const std::string saved = read_bytes(row_path, limits::kTextFileBytes);
    if (saved.size() > header.size() && saved.starts_with(header) && saved.ends_with('\n')) {
      return {SweepRow::State::done_before, saved.substr(header.size())};
    }
  }

  // A sweep's runs share the cores and the memory.
  const double share_mb = std::max(usable_memory_bytes({}) / 0x1p20 / at_once, 1.0);
  loaded.settings.set_missing({{"threads", "1"}, {"memory-limit", fmt::format("{:f}", share_mb)}}, topic::kSolver);
  const SolveOptions options = loaded.settings.solver.solve_options();
  const Plan plan = solve_case(loaded, {.stop = stop});
  if (stop.stop_requested()) return {};
  std::string cells;
  // On the run's own threads, so that it takes no time from its neighbours.
  with_threads(thread_count(options.threads), [&] { cells = solved_cells(loaded, plan, plan_name, warnings); });
  // The row goes last: it is what marks the run as done.
  write_plan_file(plan_path, loaded.input, plan, settings);
  write_file(row_path, header + cells);
  return {SweepRow::State::solved, cells};
}

void make_folder(const std::string& path) {
  if (mkdir(path.c_str(), 0777) == 0 || errno == EEXIST) return;
  throw InputError(
      fmt::format("{}: cannot make this folder: {}", printable(path), std::generic_category().message(errno)));
}

}  // namespace

const std::vector<std::string>& figure_columns() {
  static const std::vector<std::string> columns = [] {
    std::vector<std::string> names = plan_row_columns();
    names.insert(names.end(), {"plan", "message"});
    return names;
  }();
  return columns;
}

std::string figure_cells(const SweepRow& row) {
  if (row.state == SweepRow::State::solved || row.state == SweepRow::State::done_before) return row.text;
  std::vector<CsvCell> cells(figure_columns().size(), "");
  cells.front() = row.state == SweepRow::State::failed ? "failed" : "pending";
  cells.back() = row.text;
  return csv_row(cells);
}

void prepare_sweep_folder(const std::string& folder) {
  for (const char* part : {"", "/plans", "/rows"}) {
    make_folder(folder + part);
    check_writable(folder + part + "/results.csv");
  }
}

SweepRow perform_run(const SweepRun& run, const std::string& folder, int at_once, const std::stop_token& stop) {
  if (stop.stop_requested()) return {};
  try {
    return solve_run(run, folder, at_once, stop);
  } catch (const std::exception& error) {
    return {SweepRow::State::failed, printable(error.what())};
  }
}

}  // namespace seedplan
