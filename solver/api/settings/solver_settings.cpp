#include "solver/api/settings/solver_settings.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

std::uint64_t rng_seed_in(std::string_view text) {
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error == std::errc() && end == text.data() + text.size()) return seed;
  return static_cast<std::uint64_t>(integer_in(text, Range::at_least(0)));
}

double megabytes_in(const std::string& text) {
  const std::size_t digits_end = text.find_last_of("0123456789.") + 1;
  const std::string unit = name_key(text.substr(digits_end));
  const bool is_gigabytes = unit == "g" || unit == "gb" || unit == "gib";
  const double amount = parse_number(text.substr(0, digits_end)).value_or(0);
  if (amount > 0 && (is_gigabytes || unit.empty() || unit == "m" || unit == "mb" || unit == "mib")) {
    return is_gigabytes ? amount * 1024 : amount;
  }
  throw InputError("expected megabytes, such as 500, or a size such as 2G, not " + in_quotes(text));
}

double gap_in(std::string_view text) {
  const bool is_percent = text.ends_with('%');
  const double gap =
      parse_number(text.substr(0, text.size() - (is_percent ? 1 : 0))).value_or(NAN) / (is_percent ? 100 : 1);
  if (gap >= 0 && gap <= 1) return gap;
  throw InputError("expected a fraction from 0 to 1, such as 0.05, or a percentage such as 5%, not " + in_quotes(text));
}

}  // namespace

void SolverSettings::declare(Options& options) {
  options.group("Limits");
  options.number("time-limit", "SECONDS", time_limit_seconds_, {0, kUnlimited},
                 fmt::format("Wall time, or inf (default: {:g}, or none with --work-limit)", usual_seconds));
  options.custom(
      "work-limit", "UNITS",
      [this](const std::string& text) { options_.work_limit = number_in(text, Range::at_least(0)); },
      "Work that is counted the same on any machine; 1000 units take a core one to two seconds");
  options.custom(
      "gap", "FRACTION", [this](const std::string& text) { options_.gap_limit = gap_in(text); },
      "Stop once (penalty - bound) / penalty is this small, such as 0.05 or 5% (default: 0)");
  options.custom(
      "memory-limit", "MB", [this](const std::string& text) { options_.memory_limit_mb = megabytes_in(text); },
      "Search depth-first near this much memory, such as 500 or 2G (default: half of the machine's)");

  options.group("Search");
  options.integer("threads", "N", options_.threads, {0, limits::kThreads}, "Worker threads; 0 for one on each core");
  declare_rng_seed(options, "Seeds the random choices");
  options.flag("deterministic", options_.deterministic,
               "Give the same plan, bound and node count on any number of threads, unless time runs out");
  declare_techniques(options);
}

void SolverSettings::declare_rng_seed(Options& options, const std::string& help) {
  options.custom(
      "rng-seed", "N", [this](const std::string& text) { options_.rng_seed = rng_seed_in(text); },
      fmt::format("{} (default: {})", help, options_.rng_seed));
}

void SolverSettings::declare_techniques(Options& options) {
  options.group("Techniques, for performance experiments");
  const auto keep_only = [this](const std::string& text) {
    const std::vector<std::string> names = comma_separated(text);
    Techniques trial;
    keep_only_heuristics(trial, names);
    only_heuristics_ = names;
  };
  options.custom("only-heuristics", "NAME,...", keep_only,
                 "Switch off every heuristic but these, such as rounding,diving");
  for (const TechniqueInfo& technique : technique_list()) {
    const auto assign = [this, technique](const std::string& typed) {
      const std::string& choice = technique.choices[index_of_name("choice", typed, technique.choices)];
      techniques_.emplace_back(technique.name, choice);
    };
    options.custom(technique.name, alternatives(technique.choices), assign,
                   fmt::format("{} (default: {})", technique.help, technique.choices.front()));
  }
}

SolveOptions SolverSettings::solve_options() const {
  SolveOptions resolved = options_;
  resolved.time_limit_seconds =
      time_limit_seconds_.value_or(std::isfinite(options_.work_limit) ? kUnlimited : usual_seconds);
  if (!only_heuristics_.empty()) keep_only_heuristics(resolved.techniques, only_heuristics_);
  for (const auto& [name, choice] : techniques_) set_technique(resolved.techniques, name, choice);
  return resolved;
}

}  // namespace seedplan
