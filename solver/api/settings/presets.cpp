#include "solver/api/settings/presets.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

#include "brachy/base/words.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/io/text/output_file.hpp"

namespace seedplan {
namespace {

// docs/planning.md gives the reason for each value.
const std::map<std::string, Settings>& builtin_presets() {
  static const Settings kStranded = {{"strands", "true"},
                                     {"mirror", "true"},
                                     {"robust", "on"},
                                     {"seed-margin", "6"},
                                     {"min-seeds-per-needle", "2"},
                                     {"urethra-clearance", "2"},
                                     {"rectum-clearance", "3"},
                                     {"goal", "target V100 >= 98"},
                                     {"goal", "target V150 <= 55"},
                                     {"goal", "urethra D10 <= 130"},
                                     {"goal", "rectum D2cc <= 80"}};
  static const Settings kLoose = {{"no-back-to-back", "true"},    {"robust", "on"},
                                  {"seed-margin", "2"},           {"min-seeds-per-needle", "2"},
                                  {"urethra-clearance", "2"},     {"rectum-clearance", "3"},
                                  {"goal", "target V100 >= 98"},  {"goal", "target V150 <= 50"},
                                  {"goal", "urethra D10 <= 125"}, {"goal", "rectum D2cc <= 80"}};
  static const std::map<std::string, Settings> kPresets = {{"stranded", kStranded}, {"loose", kLoose}};
  return kPresets;
}

Settings read_preset_file(const std::string& path) {
  const JsonField file = JsonField::read_file(path, [](const std::string& doubt) { throw InputError(doubt); });
  file.expect_format("seedplan-preset", 1);
  file.expect_keys({"format", "version", "settings"});
  Settings settings;
  for (const auto& [name, values] : file["settings"].members()) {
    for (const JsonField& value : values.one_or_more()) settings.emplace_back(name, value.text());
  }
  return settings;
}

}  // namespace

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const auto& preset : builtin_presets()) names.push_back(preset.first);
  return names;
}

Settings read_preset(const std::string& name_or_path) {
  if (const auto builtin = builtin_presets().find(name_key(name_or_path));
      builtin != builtin_presets().end() && name_or_path.find_first_of("./") == std::string::npos) {
    return builtin->second;
  }
  std::error_code ignored;
  if (name_or_path.find_first_of("./") == std::string::npos && !std::filesystem::exists(name_or_path, ignored)) {
    throw InputError(unknown_name_message("preset", name_or_path, preset_names()));
  }
  return read_preset_file(name_or_path);
}

Settings for_other_patients(Settings settings) {
  constexpr std::array kOfOnePatient{"template-origin", "template-offset", "points", "implant-date"};
  std::erase_if(settings, [&](const auto& setting) { return std::ranges::count(kOfOnePatient, setting.first) > 0; });
  return settings;
}

void write_preset_file(const std::string& path, const Settings& settings) {
  std::map<std::string, Json::Array> values_of;
  for (const auto& [name, value] : settings) values_of[name].emplace_back(value);
  Json listed = Json::object();
  for (const auto& [name, values] : values_of) listed.set(name, values.size() == 1 ? values.front() : Json(values));
  write_file(path, Json::object({{"format", "seedplan-preset"}, {"version", 1}, {"settings", listed}}).dump());
}

std::string as_flags(const Settings& settings) {
  std::vector<std::string> flags;
  for (const auto& [name, value] : settings) {
    const bool has_space = value.find(' ') != std::string::npos;
    const bool needs_sign = value.starts_with('-') || value == "false";
    flags.push_back(value == "true"
                        ? "--" + name
                        : fmt::format("--{}{}{}", name, needs_sign ? '=' : ' ', has_space ? '"' + value + '"' : value));
  }
  return printable(fmt::format("{}", fmt::join(flags, " ")));
}

}  // namespace seedplan
