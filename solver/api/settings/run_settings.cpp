#include "solver/api/settings/run_settings.hpp"

#include <algorithm>

namespace seedplan {

void RunSettings::declare(Options& options, Topics topics) {
  const auto has = [&](Topics one) { return (topics & one) != 0; };
  options.record_in(&typed_);
  if (has(topic::kModel)) model.declare(options);
  if (has(topic::kDose)) {
    options.group("Dose");
    dose.declare(options);
    model.declare_goals(options);
  }
  if (has(topic::kContours)) contours.declare(options);
  if (has(topic::kGroups)) groups.declare(options);
  if (has(topic::kRules)) {
    rules.declare(options);
    contours.declare_offset(options);
  }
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
