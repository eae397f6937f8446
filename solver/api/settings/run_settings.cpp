#include "solver/api/settings/run_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "brachy/base/words.hpp"
#include "brachy/evaluation/usual_goals.hpp"
#include "solver/api/settings/presets.hpp"

namespace seedplan {

void RunSettings::declare(Options& options, Topics topics) {
  const auto has = [&](Topics one) { return (topics & one) != 0; };
  options.record_in(&typed_);
  if (has(topic::kModel)) model.declare(options);
  if (has(topic::kDose)) {
    options.group("Dose");
    dose.declare(options);
    model.declare_goals(options);
    figures.declare_errors(options);
    options.custom(
        "preset", "NAME|FILE", [this](const std::string& name) { set_preset(name); },
        fmt::format(
            "Settings for a kind of implant: {}, or a file from --save-preset. Flags beside it replace its values",
            fmt::join(preset_names(), ", ")));
  }
  if (has(topic::kContours)) contours.declare(options);
  if (has(topic::kGroups)) groups.declare(options);
  if (has(topic::kRules)) {
    rules.declare(options);
    contours.declare_offset(options);
  }
  if (has(topic::kReplan)) replan.declare(options);
  if (has(topic::kSolver)) solver.declare(options);
  if (has(topic::kFigures)) {
    figures.declare(options);
    if (!has(topic::kSolver)) solver.declare_rng_seed(options, "The seed of the random displacements");
  }
  options.record_in(nullptr);
}

void RunSettings::set(std::string_view name, const std::string& value, Topics topics) {
  set(Settings{{std::string(name), value}}, topics);
}

void RunSettings::set(const Settings& settings, Topics topics) {
  Options table;
  declare(table, topics);
  for (const auto& [name, value] : settings) table.set(name, value);
}

void RunSettings::set_missing(const Settings& saved, Topics topics) {
  Options table;
  declare(table, topics);
  Settings missing = saved;
  std::erase_if(missing, [&](const auto& setting) {
    const Option* option = table.find(setting.first);
    return option == nullptr || given(option->name);
  });
  for (const auto& [name, value] : missing) table.set(name, value);
}

void RunSettings::set_preset(const std::string& name) {
  const Settings listed = read_preset(name);
  RunSettings checked;
  try {
    for (const auto& [key, value] : listed) {
      if (same_name(key, "preset")) throw InputError("a preset cannot name another");
      checked.set(key, value, topic::kPlanning);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", printable(name), error.what()));
  }
  preset_name_ = name;
  preset_ = checked.typed();
}

void RunSettings::take_preset(bool is_from_contours, std::vector<std::string>& notes) {
  if (preset_name_.empty()) return;
  const std::vector<Option> of_contours = setting_list(topic::kContours);
  Settings taken = std::exchange(preset_, {});
  std::erase_if(taken, [&](const auto& setting) {
    if (!is_from_contours && std::ranges::count(of_contours, setting.first, &Option::name) > 0) return true;
    if (setting.first != "goal") return given(setting.first);
    const Goal own = parse_goal(setting.second);
    return std::ranges::any_of(model.goals, [&](const Goal& goal) {
      return same_name(goal.measure.structure, own.measure.structure) && limit_alike(goal, own);
    });
  });
  set(taken);
  // A saved plan then holds the values, and does not depend on the file or on a later release's preset.
  std::erase_if(typed_, [](const auto& setting) { return setting.first == "preset"; });
  notes.push_back(fmt::format("preset {} sets {}", printable(std::exchange(preset_name_, {})),
                              taken.empty() ? "nothing more" : as_flags(taken)));
}

std::vector<Goal> RunSettings::apply_goals_and_errors(Case& input, const Warn& warn) const {
  if (given("needle-sd")) input.placement_errors.needle_sd_mm = figures.errors.needle_sd_mm;
  if (given("seed-sd")) input.placement_errors.seed_sd_mm = figures.errors.seed_sd_mm;
  for (const auto& [name, value] : typed_) {
    if (name != "goal" || !warn) continue;
    if (const auto doubt = doubt_about_goal(value, input.anatomy, input.prescription_gy)) warn(*doubt);
  }
  return model.goals.empty() ? model.goals : with_usual_goals(model.goals, input.anatomy);
}

bool RunSettings::given(std::string_view name) const {
  return std::ranges::count(typed_, name, &Settings::value_type::first) > 0;
}

Settings RunSettings::typed(Topics topics) const {
  const std::vector<Option> known = setting_list(topics);
  Settings chosen = typed_;
  std::erase_if(chosen,
                [&](const auto& setting) { return std::ranges::count(known, setting.first, &Option::name) == 0; });
  return chosen;
}

std::vector<Option> setting_list(Topics topics) {
  RunSettings defaults;
  Options table;
  defaults.declare(table, topics);
  std::vector<Option> list = table.all();
  for (Option& option : list) {
    option.assign = nullptr;
    option.record = nullptr;
  }
  return list;
}

}  // namespace seedplan
