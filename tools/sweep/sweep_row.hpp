#pragma once

#include <stop_token>
#include <string>
#include <vector>

#include "tools/sweep/sweep_file.hpp"

namespace seedplan {

/// What became of one run.
struct SweepRow {
  enum class State : char { pending, solved, done_before, failed };
  State state = State::pending;
  std::string text;  ///< The figures as one line of CSV, or the cause of a failure.
};

/// The first of the figure columns: those that only solving gives.
std::vector<std::string> solve_columns();
/// The columns that follow the case and the axes.
std::vector<std::string> figure_columns(const std::vector<Measure>& metrics);

/// The row's cells for those columns, with a line end.
std::string figure_cells(const SweepRow& row, const std::vector<Measure>& metrics);

/// Makes `folder` and its subfolders, and checks that they can be written. Throws InputError.
void prepare_sweep_folder(const std::string& folder);

/// Solves a run and saves its plan and figures in `folder`, unless they are there already. A run that is stopped
/// stays pending. It never throws, and `at_once` runs share this machine's memory.
SweepRow perform_run(const Sweep& sweep, std::size_t index, const std::string& folder, int at_once,
                     const std::stop_token& stop);

}  // namespace seedplan
