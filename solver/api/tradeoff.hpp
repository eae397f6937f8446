#pragma once

#include <functional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "brachy/io/text/csv.hpp"
#include "brachy/io/text/json.hpp"
#include "solver/api/figures/text_table.hpp"
#include "solver/api/input/loaded_case.hpp"

namespace seedplan {

constexpr double kUsualTradeoffSeconds = 3;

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

/// Receives each limit's plan as it is done, with the case that it solves.
using TradeoffObserver = std::function<void(int limit, const LoadedCase& solved, const Plan& plan)>;

/// Solves the case at each of the rising needle limits. One that no plan meets gets a warning and no row; where that
/// leaves no row, it throws InfeasibleError.
std::vector<TradeoffRow> needle_tradeoff(const LoadedCase& loaded, std::span<const int> limits,
                                         const std::stop_token& stop, const TradeoffObserver& observer,
                                         const Warn& warn = {});

TextTable tradeoff_table(std::span<const TradeoffRow> rows, Model model);
std::string tradeoff_csv(std::span<const TradeoffRow> rows);
Json tradeoff_json(std::span<const TradeoffRow> rows);

}  // namespace seedplan
