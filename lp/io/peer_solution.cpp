#include "lp/io/peer_solution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>

#include "brachy/base/errors.hpp"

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

/// The first lines in lower case, without XML attributes such as CPLEX's "maxPrimalInfeas".
std::string heading_of(std::string_view text) {
  std::string heading;
  for (const auto line : split(text.substr(0, 400), "\r\n")) {
    if (line.find('"') != std::string_view::npos) continue;
    heading += '\n';
    for (const unsigned char letter : line) heading += static_cast<char>(std::tolower(letter));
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

/// A line that names a seed variable first, or second after a running number, or as an XML attribute.
std::optional<Entry> entry_in(std::string_view line) {
  const Words words = split(line, " \t=\"*");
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
    // HiGHS goes on to the duals under the same names, and CPLEX to the worse plans of its pool.
    if (line.starts_with("# Dual solution") || line.find("</variables>") != std::string_view::npos) break;
    if (const auto entry = entry_in(line)) entries.push_back(*entry);
  }
  return entries;
}

}  // namespace

bool is_peer_solution(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos || text[first] == '{' || text.find('\0') != std::string_view::npos) return false;
  const std::string heading = heading_of(text);
  return mentions(heading, kPlanPhrases) || mentions(heading, kNoPlanPhrases) || !entries_in(text).empty();
}

std::vector<Seed> parse_peer_solution(std::string_view text, const Case& input, const std::string& file) {
  const auto fault = [&](const std::string& cause) { return InputError(fmt::format("{}: {}", file, cause)); };
  const std::string heading = heading_of(text);
  if (mentions(heading, kNoPlanPhrases)) throw fault("the solver that wrote this file found no plan");
  const auto entries = entries_in(text);
  if (entries.empty() && !mentions(heading, kPlanPhrases)) {
    throw fault("no seed variable such as x17 is listed; is this the solution of an exported model?");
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
    if (used.emplace(variable, one).first->second != one) throw fault(fmt::format("x{} is both 0 and 1", variable));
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
