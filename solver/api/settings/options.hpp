#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brachy/io/plan_file.hpp"

namespace seedplan {

/// The values that a numeric option takes. Infinity passes only where `high` is infinite.
struct Range {
  double low = -std::numeric_limits<double>::max();
  double high = std::numeric_limits<double>::max();
  bool low_is_excluded = false;

  static Range at_least(double low) { return {.low = low}; }
  static Range above(double low, double high = std::numeric_limits<double>::max()) { return {low, high, true}; }
};

/// These throw InputError. Options::set() puts the option's name before the message.
double number_in(std::string_view text, Range range);
int integer_in(std::string_view text, Range range);

/// The parts between commas, trimmed.
std::vector<std::string> comma_separated(std::string_view text);

/// The choices as a value's name in --help: "on|off".
std::string alternatives(const std::vector<std::string>& choices);

struct Option {
  enum class Form { positional, value, flag };
  Form form = Form::value;
  std::string name;        ///< Without dashes; in capitals for a positional argument.
  std::string value_name;  ///< Such as "SECONDS".
  std::string help;
  std::string group;
  std::function<void(const std::string&)> assign;
  char letter = 0;
  bool is_required = false;
  bool is_repeatable = false;
  bool is_setting = true;
  std::vector<std::string> values;  ///< As given so far.
  Settings* record = nullptr;       ///< Also gets the values.

  Option& short_name(char value) { return letter = value, *this; }
  Option& required(bool value = true) { return is_required = value, *this; }
  Option& repeatable() { return is_repeatable = true, *this; }
  /// Leaves it out of settings(), as for an output path.
  Option& not_a_setting() { return is_setting = false, *this; }
};

/// A table of names, help and parsers, bound to variables that must outlive it. Every front end sets them from text.
/// The help of an option bound to a plain variable ends with that variable's value as its default.
class Options {
 public:
  /// The heading in --help for the options that follow.
  void group(std::string title) { group_ = std::move(title); }
  /// The options that follow also keep their values in `record`, unless that is null.
  void record_in(Settings* record) { record_ = record; }

  /// Required unless told otherwise.
  Option& positional(std::string name, std::string& target, std::string help);
  Option& flag(std::string name, bool& target, std::string help);
  Option& text(std::string name, std::string value_name, std::string& target, std::string help);
  /// Each use adds a value.
  Option& texts(std::string name, std::string value_name, std::vector<std::string>& target, std::string help);
  /// A file to write. Before a verb runs, each one given is checked to be writable and to be no other argument's file.
  Option& output(std::string name, std::string value_name, std::string& target, std::string help);
  /// The choice is stored as it is spelt in `choices`.
  Option& choice(std::string name, std::vector<std::string> choices, std::string& target, std::string help);
  Option& number(std::string name, std::string value_name, double& target, Range range, std::string help);
  Option& number(std::string name, std::string value_name, std::optional<double>& target, Range range,
                 std::string help);
  Option& integer(std::string name, std::string value_name, int& target, Range range, std::string help);
  Option& integer(std::string name, std::string value_name, std::optional<int>& target, Range range, std::string help);
  /// Any other kind of value. `assign` throws InputError for a wrong one.
  Option& custom(std::string name, std::string value_name, std::function<void(const std::string&)> assign,
                 std::string help);

  /// Names match in any letter case, with '_' or '-'. A flag takes true or false.
  /// Throws InputError for a wrong value, or for an unknown name with the nearest right one.
  void set(std::string_view name, const std::string& value);
  /// Null for an unknown name.
  const Option* find(std::string_view name) const;
  bool given(std::string_view name) const;
  /// The options that were given and that no record keeps.
  Settings settings() const;
  /// Throws InputError where an output cannot be written, or would replace an input or another output.
  void check_outputs() const;

  const std::vector<Option>& all() const { return options_; }
  /// Without the positional arguments.
  std::vector<std::string> names() const;

 private:
  std::optional<std::size_t> index_of(std::string_view name) const;

  std::vector<Option> options_;
  std::vector<std::pair<std::string, const std::string*>> outputs_;
  std::string group_ = "Options";
  Settings* record_ = nullptr;
};

}  // namespace seedplan
