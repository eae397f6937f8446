#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "brachy/base/vec3.hpp"
#include "brachy/io/plan_file.hpp"

namespace seedplan {

/// Points from the columns x, y and z: millimetres, unless the names say otherwise, as in "x_cm" or "X (cm)".
std::vector<Vec3> parse_points_csv(std::string_view bytes, const std::string& origin);
std::vector<Vec3> read_points_csv(const std::string& path);

/// Seeds from the same columns or a column "position", with an optional column "type", or from a loading list.
/// read_plan_file() calls this.
SavedPlan parse_plan_csv(std::string_view bytes, const std::string& origin, const Warn& warn = {});

}  // namespace seedplan
