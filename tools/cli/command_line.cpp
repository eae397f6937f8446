// The only file that includes CLI11.
#include "tools/cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"
#include "tools/cli/console.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kHelpIndent = 32;
constexpr std::size_t kHelpWidth = 100;

std::string wrapped_help(std::string text) {
  constexpr std::size_t kRoom = kHelpWidth - kHelpIndent;
  for (std::size_t start = 0; text.size() - start > kRoom;) {
    const std::size_t space = text.rfind(' ', start + kRoom);
    if (space == std::string::npos || space < start) break;
    text[space] = '\n';
    start = space + 1;
  }
  return text;
}

CLI::Option* add_to_app(CLI::App& app, const Option& option) {
  const std::string help = wrapped_help(option.help);
  if (option.form == Option::Form::positional) {
    CLI::Option* added = app.add_option(option.name)->description(help)->required(option.is_required);
    return option.is_repeatable ? added->expected(1, -1)->allow_extra_args() : added;
  }
  const std::string names = (option.letter != 0 ? fmt::format("-{},--", option.letter) : "--") + option.name;
  CLI::Option* added = option.form == Option::Form::flag ? app.add_flag(names) : app.add_option(names);
  return added->description(help)
      ->type_name(option.value_name)
      ->group(option.group)
      ->required(option.is_required)
      ->take_all();
}

void refuse_unknown(const VerbRegistration& verb, const Options& options, const std::vector<std::string>& left_over) {
  const auto dashed = std::ranges::find_if(left_over, [](auto& word) { return word.starts_with('-') && word != "--"; });
  if (dashed != left_over.end()) {
    const std::string typed = dashed->substr(0, dashed->find('='));
    const std::optional<std::string> nearest = nearest_name(typed, options.names());
    throw InputError(fmt::format(
        "unknown option {}; {}", typed,
        nearest ? fmt::format("did you mean --{}?", *nearest) : fmt::format("see seedplan {} --help", verb.name)));
  }
  for (const std::string& word : left_over) {
    if (word == "--") continue;
    throw InputError(fmt::format("unexpected argument {}; a value with spaces needs quotes", in_quotes(word)));
  }
}

}  // namespace

bool parse_command_line(const VerbRegistration& verb, std::vector<std::string> arguments, Options& options) {
  CLI::App app(verb.summary, "seedplan " + verb.name);
  app.allow_extras();
  app.get_formatter()->column_width(kHelpIndent);
  app.get_formatter()->label("Positionals", "Arguments");
  app.get_formatter()->label("REQUIRED", "(required)");
  std::string examples = "Examples:";
  for (const std::string& example : verb.examples) examples += "\n  " + example;
  std::vector<const CLI::Option*> parsed;
  for (const Option& option : options.all()) parsed.push_back(add_to_app(app, option));

  std::reverse(arguments.begin(), arguments.end());  // CLI11 takes them from the back.
  try {
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    // Not as CLI11's footer, which newer versions reflow.
    const std::string help = app.help();
    print_result(help.substr(0, help.find_last_not_of('\n') + 1) + "\n\n" + examples + "\n");
    return false;
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string_view message = error.what();
    throw InputError(fmt::format("{} needs a value", message.substr(0, message.find(':'))));
  } catch (const CLI::ParseError& error) {
    // A misspelt option is the cause of whatever then seems to be missing.
    refuse_unknown(verb, options, app.remaining());
    throw InputError(fmt::format("{}; for example: {}", error.what(), verb.examples.at(0)));
  }
  refuse_unknown(verb, options, app.remaining());
  for (std::size_t index = 0; index < parsed.size(); ++index) {
    for (const std::string& value : parsed[index]->results()) options.set(options.all()[index].name, value);
  }
  return true;
}

}  // namespace seedplan
