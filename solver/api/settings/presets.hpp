#pragma once

#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/io/plan_file.hpp"

namespace seedplan {

/// The names of the built-in presets.
std::vector<std::string> preset_names();

/// The settings of a built-in preset or a preset file. Their names and values are not checked. Throws InputError.
Settings read_preset(const std::string& name_or_path);

/// Without the settings that hold one patient's coordinates or files.
Settings for_other_patients(Settings settings);
void write_preset_file(const std::string& path, const Settings& settings);

/// As they would be typed, such as: --strands --goal "target V100 >= 98"
std::string as_flags(const Settings& settings);

}  // namespace seedplan
