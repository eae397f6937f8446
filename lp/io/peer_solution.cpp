#include "lp/io/peer_solution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

using Words = std::vector<std::string_view>;

/// Looser than any solver's own integrality tolerance.
constexpr double kIntegerTolerance = 1e-3;

/// What solvers write at the top of a file that holds no plan.
constexpr std::array<std::string_view, 7> kNoPlanPhrases = {
    "infeasible", "no integer solution",           "no solution available", "integer undefined", "integer empty",
    "=infeas=",   "# primal solution values\nnone"};
/// The same for a file that holds one. Sparse formats list no seed variable for an empty plan.
constexpr std::array<std::string_view, 4> kPlanPhrases = {"objective value", "objective:  penalty", "\nobjective ",
                                                          "=obj="};

Words split(std::string_view text, std::string_view separators) {
  Words words;
  for (auto start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    const auto end = std::min(text.find_first_of(separators, start), text.size());
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return words;
}

std::string in_lower_case(std::string_view text) {
  std::string lower;
  for (const unsigned char letter : text) lower += static_cast<char>(std::tolower(letter));
  return lower;
}

/// The first lines in lower case, without XML attributes such as CPLEX's "maxPrimalInfeas". HiGHS's table has its
/// status at the end.
std::string heading_of(std::string_view text) {
  std::string heading;
  for (const auto line : split(text.substr(0, 400), "\r\n")) {
    if (line.find('"') == std::string_view::npos) heading += '\n' + in_lower_case(line);
  }
  if (const auto at = text.rfind("\nModel status:"); at != std::string_view::npos) {
    heading += in_lower_case(text.substr(at, 100));
  }
  return heading;
}

template <std::size_t Count>
bool mentions(const std::string& heading, const std::array<std::string_view, Count>& phrases) {
  return std::ranges::any_of(phrases, [&](auto phrase) { return heading.find(phrase) != std::string::npos; });
}

template <class Number>
std::optional<Number> number_in(std::string_view word) {
  Number number{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc{} || end != word.data() + word.size()) return std::nullopt;
  return number;
}

/// The number in x17 or x[17].
std::optional<std::uint64_t> seed_variable(std::string_view word) {
  if (!word.starts_with('x')) return std::nullopt;
  word.remove_prefix(1);
  if (word.starts_with('[') && word.ends_with(']')) word = word.substr(1, word.size() - 2);
  return number_in<std::uint64_t>(word);
}

struct Entry {
  std::uint64_t variable = 0;
  std::optional<double> value;
};

/// A row of HiGHS's table: the index, perhaps a status, both bounds, the value, and the name last.
std::optional<Entry> entry_in_table(const Words& words) {
  if (words.size() < 4 || !number_in<std::uint64_t>(words[0])) return std::nullopt;
  const auto variable = seed_variable(words.back());
  if (!variable) return std::nullopt;
  return Entry{*variable,
               number_in<double>(words[std::min<std::size_t>(number_in<double>(words[1]) ? 3 : 4, words.size() - 1)])};
}

/// A line that names a seed variable first, or second after a running number, or as an XML attribute.
std::optional<Entry> entry_in(std::string_view line) {
  const Words words = split(line, " \t=\"*");
  if (std::optional<Entry> entry = entry_in_table(words)) return entry;
  std::size_t name = 0;
  const bool xml = !words.empty() && words[0] == "<variable";
  if (xml) {
    name = std::ranges::find(words, "name") - words.begin() + 1;
  } else if (!words.empty() && number_in<std::uint64_t>(words[0])) {
    name = 1;
  }
  const auto variable = name < words.size() ? seed_variable(words[name]) : std::nullopt;
  if (!variable) return std::nullopt;
  const std::size_t value = xml ? std::ranges::find(words, "value") - words.begin() + 1 : name + 1;
  return Entry{*variable, value < words.size() ? number_in<double>(words[value]) : std::nullopt};
}

/// AMPL's `display x;` prints pairs of index and value between ":=" and ";".
std::vector<Entry> entries_in_display(std::string_view table) {
  std::vector<Entry> entries;
  const Words words = split(table.substr(0, table.find(';')), " \t\r\n");
  for (std::size_t i = 0; i < words.size(); i += 2) {
    const auto variable = number_in<std::uint64_t>(words[i]);
    const bool whole = variable && i + 1 < words.size();
    entries.push_back({variable.value_or(0), whole ? number_in<double>(words[i + 1]) : std::nullopt});
  }
  return entries;
}

std::vector<Entry> entries_in(std::string_view text) {
  constexpr std::string_view kDisplay = "x [*] :=";
  if (const auto at = text.find(kDisplay); at != std::string_view::npos) {
    return entries_in_display(text.substr(at + kDisplay.size()));
  }
  std::vector<Entry> entries;
  for (const auto line : split(text, "\r\n")) {
    // HiGHS goes on to the duals under the same names.
    if (line.starts_with("# Dual solution")) break;
    if (const auto entry = entry_in(line)) entries.push_back(*entry);
  }
  return entries;
}

std::optional<double> objective_in(std::string_view line) {
  const std::string lower = in_lower_case(line.substr(0, 200));
  for (const std::string_view label :
       {"objective value", "objectivevalue", "objective:  penalty", "=obj=", "objective "}) {
    const auto at = lower.find(label);
    if (at == std::string::npos || (label == "objective " && at > 0)) continue;
    const Words words = split(std::string_view(lower).substr(at + label.size()), " \t:=\"");
    return words.empty() ? std::nullopt : number_in<double>(words.front());
  }
  return std::nullopt;
}

struct OneSolution {
  std::string_view text;
  std::optional<double> objective;
};

/// Each solution states its objective once, and where there are several, before its values.
std::vector<OneSolution> solutions_in(std::string_view text) {
  std::vector<OneSolution> solutions{{text}};
  for (const auto line : split(text, "\r\n")) {
    const std::optional<double> objective = objective_in(line);
    if (!objective) continue;
    if (solutions.back().objective) {
      const std::string_view rest = solutions.back().text;
      const auto start = static_cast<std::size_t>(line.data() - rest.data());
      solutions.back().text = rest.substr(0, start);
      solutions.push_back({rest.substr(start)});
    }
    solutions.back().objective = objective;
  }
  return solutions;
}

/// The last of HiGHS's improving solutions, or the best of a CPLEX pool. Other files with several were joined by hand.
OneSolution the_solution_in(std::string_view text) {
  const std::vector<OneSolution> solutions = solutions_in(text);
  if (solutions.size() == 1) return solutions.front();
  if (text.find("<CPLEXSolution") != std::string_view::npos) {
    return *std::ranges::min_element(solutions, {}, &OneSolution::objective);
  }
  const auto is_improving = [&](const OneSolution& one) {
    return one.text.starts_with("Objective ") && one.objective >= solutions.back().objective;
  };
  if (std::ranges::all_of(solutions, is_improving)) return solutions.back();
  throw InputError(fmt::format("it holds {} solutions; keep one", solutions.size()));
}

bool is_cut_short(std::string_view text) {
  const auto lacks_end = [&](std::string_view start, std::string_view end) {
    const auto at = text.find(start);
    return at != std::string_view::npos && text.find(end, at) == std::string_view::npos;
  };
  if (lacks_end("<variables>", "</variables>") || lacks_end("x [*] :=", ";") ||
      lacks_end(" Column name ", "End of output") || lacks_end("Index Status", "\nRows")) {
    return true;
  }
  // HiGHS counts its lines, with a minus sign where it leaves out the zeros.
  const auto at = text.find("# Columns ");
  if (at == std::string_view::npos) return false;
  Words lines = split(text.substr(at, text.find("\n#", at) - at), "\r\n");
  std::erase_if(lines, [](std::string_view line) { return trimmed(line).empty(); });
  const Words words = split(lines.front(), " -");
  return words.size() < 3 || number_in<std::uint64_t>(words[2]) != lines.size() - 1;
}

/// A sparse file lists no seed variable for an empty plan, but then it lists the bounds that such a plan misses.
bool lists_missed_bounds(std::string_view text) {
  return std::ranges::any_of(split(text, " \t\r\n"), [](std::string_view word) {
    return word == "worst" || (word.starts_with('y') && number_in<std::uint64_t>(word.substr(1)));
  });
}

/// GLPK's raw format, which HiGHS writes too, and HiGHS's old one.
bool has_no_names(std::string_view text) {
  return std::ranges::any_of(split(text.substr(0, 1000), "\r\n"), [](std::string_view line) {
    return line.starts_with("s mip ") || line.starts_with("s bas ") ||
           line.find(" : Number of columns and rows") != std::string_view::npos;
  });
}

bool has_coordinate_header(std::string_view text) {
  return std::ranges::any_of(split(text.substr(0, 4000), "\r\n"), [](std::string_view line) {
    const Words cells = split(line, " \t,;|\"");
    return std::ranges::all_of(std::array{"x", "y"}, [&](const std::string& axis) {
      return std::ranges::any_of(cells, [&](std::string_view cell) {
        const std::string key = name_key(cell);
        return key == axis || key == axis + "mm" || key == axis + "cm";
      });
    });
  });
}

std::vector<Entry> entries_of_the_plan(std::string_view whole) {
  if (mentions(heading_of(whole), kNoPlanPhrases)) throw InputError("the solver that wrote this file found no plan");
  if (has_no_names(whole)) {
    throw InputError(
        "it numbers the variables without naming them, so the seeds cannot be told from the rest; write "
        "it with glpsol -o, or in HiGHS's style 0");
  }
  const std::string_view text = the_solution_in(whole).text;
  if (is_cut_short(text)) throw InputError("the solution is cut short");
  std::vector<Entry> entries = entries_in(text);
  if (entries.empty() && !(mentions(heading_of(whole), kPlanPhrases) && lists_missed_bounds(text))) {
    throw InputError(
        "no seed variable such as x17 is listed; is this the solution of an exported model, under the "
        "variables' own names?");
  }
  return entries;
}

}  // namespace

bool is_peer_solution(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos || text[first] == '{' || text.find('\0') != std::string_view::npos) return false;
  if (has_coordinate_header(text)) return false;
  const std::string heading = heading_of(text);
  return mentions(heading, kPlanPhrases) || mentions(heading, kNoPlanPhrases) || has_no_names(text) ||
         !entries_in(text).empty();
}

std::optional<double> stated_objective(std::string_view text) { return the_solution_in(text).objective; }

std::vector<Seed> parse_peer_solution(std::string_view text, const Case& input, const std::string& file) {
  const auto fault = [&](const std::string& cause) { return InputError(fmt::format("{}: {}", file, cause)); };
  std::vector<Entry> entries;
  try {
    entries = entries_of_the_plan(text);
  } catch (const InputError& cause) {
    throw fault(cause.what());
  }

  const std::uint64_t positions = input.positions_mm.size();
  const std::uint64_t variables = positions * input.seed_types.size();
  std::map<std::uint64_t, bool> used;
  for (const auto& [variable, value] : entries) {
    if (variable >= variables) {
      throw fault(fmt::format("x{} belongs to another case: this one has {} seed variables", variable, variables));
    }
    if (!value) throw fault(fmt::format("x{} has no readable value", variable));
    const bool one = std::abs(*value - 1) <= kIntegerTolerance;
    if (!one && !(std::abs(*value) <= kIntegerTolerance)) {
      throw fault(fmt::format("x{} is {}, but a plan has only 0 and 1; is this a relaxed solution?", variable, *value));
    }
    if (const auto [entry, is_new] = used.emplace(variable, one); !is_new) {
      throw fault(fmt::format("x{} is {}; does the file hold several solutions?", variable,
                              entry->second != one ? "both 0 and 1" : "listed twice"));
    }
  }

  std::vector<Seed> seeds;
  for (const auto& [variable, one] : used) {
    if (one) seeds.push_back({static_cast<int>(variable % positions), static_cast<int>(variable / positions)});
  }
  std::ranges::sort(seeds);
  const auto twin = std::ranges::adjacent_find(seeds, {}, &Seed::position);
  if (twin != seeds.end()) throw fault(fmt::format("two seeds share position {}", twin->position));
  return seeds;
}

}  // namespace seedplan
