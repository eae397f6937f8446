#include "tools/sweep/sweep_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/text_file.hpp"
#include "tools/sweep/cohort_columns.hpp"
#include "tools/sweep/sweep_row.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kSweepRuns = 1'000'000;

/// A source may be a file, which like a case is looked for beside the settings file.
std::string setting_value(const std::string& name, const JsonField& field) {
  const std::string beside = path_beside(field.origin(), field.text());
  return same_name(name, "source") && access(beside.c_str(), F_OK) == 0 ? beside : field.text();
}

std::string joined(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + word;
  return text;
}

class SweepReader {
 public:
  Sweep read(const JsonField& file, bool needs_cases) {
    file.expect_format("seedplan-sweep", 1);
    file.expect_keys({"format", "version", "cases", "options", "vary"});
    if (needs_cases || file.find("cases")) {
      for (const JsonField& name : file["cases"].one_or_more())
        sweep_.cases.push_back({name.text(), path_beside(file.origin(), name.text())});
      if (sweep_.cases.empty()) file["cases"].fail("lists no case");
    }
    if (const auto options = file.find("options")) {
      for (const auto& [name, values] : options->members()) {
        if (same_name(name, "metric")) {
          add_metrics(values);
        } else {
          add_option(sweep_.fixed, name, values);
        }
      }
    }
    if (const auto vary = file.find("vary")) {
      auto runs = std::max(static_cast<double>(sweep_.cases.size()), 1.0);
      for (const auto& [name, variants] : vary->members()) {
        sweep_.axes.push_back(axis(name, variants));
        runs *= static_cast<double>(sweep_.axes.back().variants.size());
        if (runs > kSweepRuns) vary->fail(fmt::format("makes more than the limit of {} runs", kSweepRuns));
      }
    }
    return std::move(sweep_);
  }

 private:
  void add_metrics(const JsonField& values) {
    for (const JsonField& field : values.one_or_more()) {
      const std::string text = field.text();
      try {
        sweep_.add_metric(parse_measure(text));
      } catch (const InputError& error) {
        field.fail(error.what());
      }
    }
  }

  /// Returns the values as typed. Trying them here finds a slip before hours of runs, not after.
  std::vector<std::string> add_option(Settings& settings, std::string name, const JsonField& values) {
    name.erase(0, name.find_first_not_of('-'));
    std::vector<std::string> typed;
    RunSettings trial;
    Options table;
    trial.declare(table, topic::kPlanning);
    for (const JsonField& field : values.one_or_more()) {
      typed.push_back(field.text());
      settings.emplace_back(name, setting_value(name, field));
      try {
        table.set(name, settings.back().second);
      } catch (const InputError& error) {
        field.fail(error.what());
      }
    }
    if (typed.size() > 1 && !table.find(name)->is_repeatable) {
      values.fail("takes one value in a run; to try several, list them under \"vary\"");
    }
    sweep_.allow_for(trial);
    return typed;
  }

  Sweep::Variant variant(const std::string& axis_name, const JsonField& field) {
    Sweep::Variant result;
    if (!field.is_object()) {
      result.label = joined(add_option(result.settings, axis_name, field));
      return result;
    }
    std::vector<std::string> words;
    for (const auto& [name, values] : field.members()) {
      if (!same_name(name, "name")) words.push_back(name + " " + joined(add_option(result.settings, name, values)));
    }
    const auto name = field.find("name");
    result.label = name ? name->text() : joined(words);
    return result;
  }

  Sweep::Axis axis(const std::string& name, const JsonField& field) {
    const auto is_taken = [&](const std::string& column) { return column == name; };
    if (name == "case" || std::ranges::any_of(solve_columns(), is_taken)) {
      field.fail("the table already has a column of this name");
    }
    Sweep::Axis result{name, {}};
    for (const JsonField& item : field.one_or_more()) result.variants.push_back(variant(name, item));
    if (result.variants.empty()) field.fail("lists no value");
    return result;
  }

  Sweep sweep_;
};

}  // namespace

void Sweep::add_metric(const Measure& metric) {
  if (std::ranges::count(figure_columns(metrics), metric_column(metric)) == 0) metrics.push_back(metric);
}

void Sweep::allow_for(const RunSettings& settings) {
  const int threads = settings.given("threads") ? settings.solver.solve_options().threads : 1;
  most_threads = threads == 0 || most_threads == 0 ? 0 : std::max(most_threads, threads);
}

void Sweep::check_size() const { limits::check(static_cast<double>(size()), kSweepRuns, "runs"); }

std::size_t Sweep::size() const {
  std::size_t runs = cases.size();
  for (const Axis& axis : axes) runs *= axis.variants.size();
  return runs;
}

SweepRun Sweep::run(std::size_t index) const {
  std::size_t stride = size() / cases.size();
  const auto& [name, path] = cases.at(index / stride);
  SweepRun result{name, path, {}, fixed};
  for (const Axis& axis : axes) {
    stride /= axis.variants.size();
    const Variant& variant = axis.variants[index / stride % axis.variants.size()];
    result.labels.push_back(variant.label);
    result.settings.insert(result.settings.end(), variant.settings.begin(), variant.settings.end());
  }
  return result;
}

Sweep read_sweep_file(const std::string& path, const Warn& warn, bool needs_cases) {
  return SweepReader().read(JsonField::read_file(path, warn), needs_cases);
}

}  // namespace seedplan
