#include <fmt/format.h>

#include <algorithm>

#include "brachy/base/words.hpp"
#include "brachy/physics/source.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {

std::string_view version() { return SEEDPLAN_VERSION; }

Setting::Setting(std::string named, double number) : name(std::move(named)), value(fmt::format("{}", number)) {}

std::vector<SettingInfo> list_settings() {
  const std::vector<Option> of_the_case = setting_list(topic::kCase);
  std::vector<SettingInfo> list;
  for (const Option& option : setting_list()) {
    list.push_back({option.name, option.value_name, option.help, option.group, option.is_repeatable,
                    std::ranges::count(of_the_case, option.name, &Option::name) > 0});
  }
  return list;
}

std::vector<std::string> source_names() {
  std::vector<std::string> names;
  for (const auto& source : builtin_sources()) names.push_back(source->name);
  return names;
}

RunSettings with_settings(RunSettings base, const Settings& more, Topics topics, std::string_view call) {
  Options table;
  base.declare(table, topics);
  for (const auto& setting : more) {
    if (table.find(setting.name) == nullptr) {
      const auto names_it = [&](const SettingInfo& known) { return same_name(known.name, setting.name); };
      const std::vector<SettingInfo> all = list_settings();
      const auto known = std::ranges::find_if(all, names_it);
      if (known != all.end()) {
        throw InputError(fmt::format("{} does not take the setting {}{}", call, in_quotes(setting.name),
                                     known->is_of_the_case ? "; it is of the case, so use Case::with" : ""));
      }
    }
    table.set(setting.name, setting.value);
  }
  return base;
}

std::vector<core::Seed> checked_seeds(const core::Case& input, std::span<const Seed> seeds) {
  std::vector<core::Seed> checked;
  std::set<int> taken;
  for (const auto [position, type] : seeds) {
    require(
        position >= 0 && position < std::ssize(input.positions_mm) && type >= 0 && type < std::ssize(input.seed_types),
        fmt::format("the case has no seed of position {} and type {}", position, type));
    require(taken.insert(position).second, fmt::format("two seeds share position {}", position));
    checked.push_back({position, type});
  }
  return checked;
}

std::vector<Seed> public_seeds(const std::vector<core::Seed>& seeds) {
  std::vector<Seed> result;
  result.reserve(seeds.size());
  for (const auto [position, type] : seeds) result.push_back({position, type});
  return result;
}

std::vector<Position> in_the_patient(std::span<const Vec3> points, const core::Case& input) {
  std::vector<Position> placed;
  placed.reserve(points.size());
  for (const Vec3 point : points) {
    const auto [x, y, z] = input.frame.to_patient(point);
    placed.push_back({x, y, z});
  }
  return placed;
}

std::vector<PlacedSeed> in_the_patient(std::span<const core::PlacedSeed> seeds, const core::Case& input) {
  std::vector<PlacedSeed> placed;
  for (const core::PlacedSeed& seed : seeds) {
    const auto [x, y, z] = input.frame.to_patient(seed.xyz_mm);
    placed.push_back({{x, y, z}, seed.type});
  }
  return placed;
}

OutputRequest output_request(const OutputFiles& files) {
  // The table refuses a path that cannot be written or is given twice, before any file is written.
  OutputRequest request;
  Options table;
  request.declare(table);
  const core::Settings paths = {
      {"report", files.report}, {"rtstruct", files.rtstruct},         {"rtplan", files.rtplan},
      {"rtdose", files.rtdose}, {"loading-list", files.loading_list}, {"dvh", files.dvh}};
  for (const auto& [name, path] : paths) {
    if (!path.empty()) table.set(name, path);
  }
  table.check_outputs();
  request.show_patient = files.show_patient;
  return request;
}

}  // namespace seedplan::v1
