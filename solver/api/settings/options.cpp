#include "solver/api/settings/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/text/output_file.hpp"

namespace seedplan {
namespace {

std::string range_in_words(Range range) {
  constexpr double kNoLimit = std::numeric_limits<int>::max();
  const bool has_low = range.low > -kNoLimit;
  const bool has_high = range.high < kNoLimit;
  if (has_low && has_high && !range.low_is_excluded) return fmt::format(" from {:g} to {:g}", range.low, range.high);
  std::string words;
  if (has_low) words = fmt::format(" {} {:g}", range.low_is_excluded ? "above" : "of at least", range.low);
  if (has_high) words += fmt::format("{} up to {:g}", has_low ? " and" : "", range.high);
  return words;
}

bool is_within(double value, Range range) {
  return value <= range.high && (range.low_is_excluded ? value > range.low : value >= range.low);
}

template <typename Value>
std::string with_default(std::string help, const Value& value) {
  const std::string shown = fmt::format("{}", value);
  return shown.empty() ? help : fmt::format("{} (default: {})", help, shown);
}

std::string as_typed(const Option& option) {
  return option.form == Option::Form::positional ? option.name : "--" + option.name;
}

}  // namespace

double number_in(std::string_view text, Range range) {
  const std::optional<double> value = parse_number(text);
  if (value && is_within(*value, range)) return *value;
  const bool has_comma = text.find(',') != std::string_view::npos;
  throw InputError(fmt::format("expected a {}number{}{}, not {}", value && std::isinf(*value) ? "finite " : "",
                               range_in_words(range), has_comma ? " with a decimal point" : "", in_quotes(text)));
}

int integer_in(std::string_view text, Range range) {
  const double value = parse_number(text).value_or(NAN);
  if (is_within(value, range) && value == std::floor(value) && std::abs(value) <= std::numeric_limits<int>::max()) {
    return static_cast<int>(value);
  }
  throw InputError(fmt::format("expected a whole number{}, not {}", range_in_words(range), in_quotes(text)));
}

Option& Options::custom(std::string name, std::string value_name, std::function<void(const std::string&)> assign,
                        std::string help) {
  return options_.emplace_back(Option{.name = std::move(name),
                                      .value_name = std::move(value_name),
                                      .help = std::move(help),
                                      .group = group_,
                                      .assign = std::move(assign),
                                      .record = record_});
}

Option& Options::positional(std::string name, std::string& target, std::string help) {
  Option& option = text(std::move(name), "", target, std::move(help));
  option.form = Option::Form::positional;
  return option.required().not_a_setting();
}

Option& Options::flag(std::string name, bool& target, std::string help) {
  const auto assign = [&target](const std::string& value) { target = parse_truth(value); };
  Option& option = custom(std::move(name), "", assign, std::move(help));
  option.form = Option::Form::flag;
  return option;
}

Option& Options::text(std::string name, std::string value_name, std::string& target, std::string help) {
  const auto assign = [&target](const std::string& value) { target = value; };
  return custom(std::move(name), std::move(value_name), assign, with_default(std::move(help), target));
}

Option& Options::texts(std::string name, std::string value_name, std::vector<std::string>& target, std::string help) {
  const auto assign = [&target](const std::string& value) { target.push_back(value); };
  return custom(std::move(name), std::move(value_name), assign, std::move(help)).repeatable();
}

Option& Options::output(std::string name, std::string value_name, std::string& target, std::string help) {
  outputs_.emplace_back(name, &target);
  return text(std::move(name), std::move(value_name), target, std::move(help)).not_a_setting();
}

Option& Options::choice(std::string name, std::vector<std::string> choices, std::string& target, std::string help) {
  const auto assign = [&target, choices](const std::string& value) {
    target = choices[index_of_name("choice", value, choices)];
  };
  return custom(std::move(name), alternatives(choices), assign, with_default(std::move(help), target));
}

Option& Options::number(std::string name, std::string value_name, double& target, Range range, std::string help) {
  const auto assign = [&target, range](const std::string& value) { target = number_in(value, range); };
  return custom(std::move(name), std::move(value_name), assign, with_default(std::move(help), target));
}

Option& Options::number(std::string name, std::string value_name, std::optional<double>& target, Range range,
                        std::string help) {
  const auto assign = [&target, range](const std::string& value) { target = number_in(value, range); };
  return custom(std::move(name), std::move(value_name), assign, std::move(help));
}

Option& Options::integer(std::string name, std::string value_name, int& target, Range range, std::string help) {
  const auto assign = [&target, range](const std::string& value) { target = integer_in(value, range); };
  return custom(std::move(name), std::move(value_name), assign, with_default(std::move(help), target));
}

Option& Options::integer(std::string name, std::string value_name, std::optional<int>& target, Range range,
                         std::string help) {
  const auto assign = [&target, range](const std::string& value) { target = integer_in(value, range); };
  return custom(std::move(name), std::move(value_name), assign, std::move(help));
}

std::optional<std::size_t> Options::index_of(std::string_view name) const {
  const std::string key = name_key(name);
  std::optional<std::size_t> found;
  for (std::size_t index = 0; index < options_.size(); ++index) {
    // The exact spelling wins, because an argument PLAN and an option --plan have one key.
    if (options_[index].name == name) return index;
    if (name_key(options_[index].name) == key) found = index;
  }
  return found;
}

void Options::set(std::string_view name, const std::string& value) {
  const std::optional<std::size_t> index = index_of(name);
  if (!index) {
    const std::optional<std::string> nearest = nearest_name(name, names());
    throw InputError(fmt::format("unknown option {}{}", in_quotes(name),
                                 nearest ? fmt::format("; did you mean \"{}\"?", *nearest) : ""));
  }
  Option& option = options_[*index];
  try {
    if (trimmed(value).empty()) throw InputError("the value is empty");
    option.assign(value);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", as_typed(option), error.what()));
  }
  if (!option.is_repeatable) option.values.clear();
  option.values.push_back(value);
  if (option.record == nullptr) return;
  if (!option.is_repeatable) std::erase_if(*option.record, [&](const auto& old) { return old.first == option.name; });
  option.record->emplace_back(option.name, value);
}

const Option* Options::find(std::string_view name) const {
  const std::optional<std::size_t> index = index_of(name);
  return index ? &options_[*index] : nullptr;
}

bool Options::given(std::string_view name) const {
  const std::optional<std::size_t> index = index_of(name);
  return index && !options_[*index].values.empty();
}

std::vector<std::string> Options::names() const {
  std::vector<std::string> all_names;
  for (const Option& option : options_) {
    if (option.form != Option::Form::positional) all_names.push_back(option.name);
  }
  return all_names;
}

Settings Options::settings() const {
  Settings given_settings;
  for (const Option& option : options_) {
    if (!option.is_setting || option.record != nullptr) continue;
    for (const std::string& value : option.values) given_settings.emplace_back(option.name, value);
  }
  return given_settings;
}

void Options::check_outputs() const {
  std::vector<std::pair<std::string, std::string>> in_use;
  for (const Option& option : options_) {
    if (option.form == Option::Form::positional && !option.values.empty()) {
      in_use.emplace_back(option.name, option.values.back());
    }
  }
  for (const auto& [name, path] : outputs_) {
    if (path->empty()) continue;
    check_writable(*path);
    if (is_stream(*path)) continue;
    for (const auto& [other_name, other_path] : in_use) {
      if (same_file(*path, other_path))
        throw InputError(fmt::format("{}: --{} would overwrite {}", *path, name, other_name));
    }
    in_use.emplace_back("--" + name, *path);
  }
}

std::vector<std::string> comma_separated(std::string_view text) {
  std::vector<std::string> parts;
  for (std::size_t from = 0; from <= text.size();) {
    const std::size_t comma = std::min(text.find(',', from), text.size());
    parts.emplace_back(trimmed(text.substr(from, comma - from)));
    from = comma + 1;
  }
  return parts;
}

std::string alternatives(const std::vector<std::string>& choices) {
  std::string joined;
  for (const std::string& choice : choices) joined += (joined.empty() ? "" : "|") + choice;
  return joined;
}

}  // namespace seedplan
