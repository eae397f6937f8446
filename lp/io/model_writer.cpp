#include "lp/io/model_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace seedplan {
namespace {

using Variable = LinearModel::Variable;
using ModelRow = LinearModel::Row;

template <class... Values>
void append(std::string& text, fmt::format_string<Values...> format, Values&&... values) {
  text += fmt::format(format, std::forward<Values>(values)...);
}

/// One short line of printable ASCII, so that a name can neither end its comment nor overflow a reader's buffer.
std::string comment_text(std::string_view title) {
  std::string line(title.substr(0, 200));
  std::ranges::replace_if(
      line, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
  return line;
}

bool is_at_most(const ModelRow& row) { return row.sense == LinearModel::Sense::at_most; }

void append_mps_columns(std::string& text, const LinearModel& model) {
  std::vector<std::vector<std::pair<const ModelRow*, double>>> columns(model.variables.size());
  for (const ModelRow& row : model.rows) {
    for (std::size_t k = 0; k < row.variables.size(); ++k) {
      columns[row.variables[k]].emplace_back(&row, row.coefficients[k]);
    }
  }
  bool among_integers = false;
  int markers = 0;
  const auto mark = [&](bool integer) {
    if (std::exchange(among_integers, integer) == integer) return;
    append(text, " marker{} 'MARKER' '{}'\n", markers++, integer ? "INTORG" : "INTEND");
  };
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const Variable& variable = model.variables[j];
    mark(variable.integer);
    // Also when 0: this line declares a variable that is in no row.
    append(text, " {} penalty {}\n", variable.name, variable.cost);
    for (const auto& [row, value] : columns[j]) append(text, " {} {} {}\n", variable.name, row->name, value);
  }
  mark(false);
}

std::string mps_text(const LinearModel& model, const std::string& title) {
  // Without the word FREE, Cbc guesses the layout line by line.
  std::string text = fmt::format("* {}\nNAME seedplan FREE\nROWS\n N penalty\n", title);
  for (const ModelRow& row : model.rows) append(text, " {} {}\n", is_at_most(row) ? 'L' : 'G', row.name);
  text += "COLUMNS\n";
  append_mps_columns(text, model);
  text += "RHS\n";
  for (const ModelRow& row : model.rows) append(text, " rhs {} {}\n", row.name, row.right_side);
  text += "BOUNDS\n";
  for (const Variable& variable : model.variables) {
    if (std::isfinite(variable.upper)) {
      append(text, " UP bound {} {}\n", variable.name, variable.upper);
    } else if (variable.integer) {
      append(text, " PL bound {}\n", variable.name);  // Some readers take an integer without bounds as binary.
    }
  }
  return text + "ENDATA\n";
}

/// Readers limit the length of a line, the strictest to 255 characters.
void wrap(std::string& text, std::size_t term) {
  if (term > 0 && term % 4 == 0) text += "\n ";
}

void append_lp_term(std::string& text, std::size_t term, double coefficient, const Variable& variable) {
  wrap(text, term);
  append(text, " {} {} {}", coefficient < 0 ? '-' : '+', std::abs(coefficient), variable.name);
}

std::string cplex_lp_text(const LinearModel& model, const std::string& title) {
  std::string text = fmt::format("\\ {}\nMinimize\n penalty:", title);
  const auto& variables = model.variables;
  for (std::size_t j = 0; j < variables.size(); ++j) append_lp_term(text, j, variables[j].cost, variables[j]);
  text += "\nSubject To\n";
  for (const ModelRow& row : model.rows) {
    append(text, " {}:", row.name);
    if (row.variables.empty()) append_lp_term(text, 0, 0, variables.at(0));
    for (std::size_t k = 0; k < row.variables.size(); ++k) {
      append_lp_term(text, k, row.coefficients[k], variables[row.variables[k]]);
    }
    append(text, " {} {}\n", is_at_most(row) ? "<=" : ">=", row.right_side);
  }
  if (model.rows.empty()) append(text, " none: 0 {} >= 0\n", variables.at(0).name);  // The format wants a row.
  text += "Bounds\n";
  for (const Variable& variable : variables) {
    if (std::isfinite(variable.upper)) append(text, " 0 <= {} <= {}\n", variable.name, variable.upper);
  }
  text += "Generals\n";
  for (const Variable& variable : variables) {
    if (variable.integer) append(text, " {}\n", variable.name);
  }
  return text + "End\n";
}

constexpr std::string_view kAmplModel = R"(
set SEEDS;     # type * positions + position
set INTEGERS;  # missed bounds and used needles
set REALS;     # deviations
set COLUMNS := SEEDS union INTEGERS union REALS;
set AT_MOST;
set AT_LEAST;
set ROWS := AT_MOST union AT_LEAST;
set TERMS within ROWS cross COLUMNS;

param cost {COLUMNS};
param upper {COLUMNS};  # negative for no limit
param side {ROWS};
param a {TERMS};

var x {j in SEEDS} integer, >= 0, <= upper[j];
var v {j in INTEGERS} integer, >= 0;
var y {j in REALS} >= 0;

minimize penalty:
  sum {j in SEEDS} cost[j] * x[j] + sum {j in INTEGERS} cost[j] * v[j] + sum {j in REALS} cost[j] * y[j];

subject to at_most {i in AT_MOST}:
  sum {(i, j) in TERMS} a[i, j] * (if j in SEEDS then x[j] else if j in INTEGERS then v[j] else y[j]) <= side[i];
subject to at_least {i in AT_LEAST}:
  sum {(i, j) in TERMS} a[i, j] * (if j in SEEDS then x[j] else if j in INTEGERS then v[j] else y[j]) >= side[i];
subject to integer_limit {j in INTEGERS: upper[j] >= 0}: v[j] <= upper[j];
subject to real_limit {j in REALS: upper[j] >= 0}: y[j] <= upper[j];

data;
)";

bool is_seed(const Variable& variable) {
  const std::string& name = variable.name;
  return name.size() > 1 && name[0] == 'x' && name.find_first_not_of("0123456789", 1) == std::string::npos;
}

/// Seeds are indexed by number, so that a solution shows x17 as x[17].
std::string_view ampl_index(const Variable& variable) {
  return std::string_view(variable.name).substr(is_seed(variable) ? 1 : 0);
}

std::string_view ampl_index(const ModelRow& row) { return row.name; }

template <class Item, class Belongs>
void append_ampl_set(std::string& text, std::string_view name, const std::vector<Item>& items, Belongs belongs) {
  append(text, "set {} :=", name);
  std::size_t members = 0;
  for (const Item& item : items) {
    if (!belongs(item)) continue;
    append(text, "{}{}", members++ % 12 == 0 ? "\n " : " ", ampl_index(item));
  }
  text += ";\n";
}

std::string ampl_text(const LinearModel& model, const std::string& title) {
  std::string text = fmt::format("# {}\n{}", title, kAmplModel);
  const auto& variables = model.variables;
  append_ampl_set(text, "SEEDS", variables, is_seed);
  append_ampl_set(text, "INTEGERS", variables, [](const Variable& v) { return !is_seed(v) && v.integer; });
  append_ampl_set(text, "REALS", variables, [](const Variable& v) { return !is_seed(v) && !v.integer; });
  append_ampl_set(text, "AT_MOST", model.rows, is_at_most);
  append_ampl_set(text, "AT_LEAST", model.rows, [](const ModelRow& row) { return !is_at_most(row); });
  text += "param: cost upper :=";
  for (const Variable& variable : variables) {
    append(text, "\n {} {} {}", ampl_index(variable), variable.cost,
           std::isfinite(variable.upper) ? variable.upper : -1);
  }
  text += ";\nparam side :=";
  for (const ModelRow& row : model.rows) append(text, "\n {} {}", row.name, row.right_side);
  text += ";\nparam: TERMS: a :=";
  for (const ModelRow& row : model.rows) {
    for (std::size_t k = 0; k < row.variables.size(); ++k) {
      append(text, "\n {} {} {}", row.name, ampl_index(variables[row.variables[k]]), row.coefficients[k]);
    }
  }
  return text + ";\nend;\n";
}

}  // namespace

std::string model_text(const LinearModel& model, ModelFormat format, std::string_view title) {
  const std::string comment = comment_text(title);
  if (format == ModelFormat::mps) return mps_text(model, comment);
  return format == ModelFormat::cplex_lp ? cplex_lp_text(model, comment) : ampl_text(model, comment);
}

}  // namespace seedplan
