#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"
#include "brachy/io/text/json.hpp"

namespace seedplan {

/// Options by their long names, without dashes, with values as typed. A repeated option has an entry for each value.
using Settings = std::vector<std::pair<std::string, std::string>>;

/// A seed as a file gives it: with a position, coordinates or both.
struct SavedSeed {
  std::optional<int> position;
  int type = 0;
  std::optional<Vec3> xyz_mm;  ///< In patient coordinates.
};

/// What a plan file or a CSV list of seeds says. Only the seeds are sure to be there.
struct SavedPlan {
  std::string origin;  ///< The file, for messages.
  std::vector<SavedSeed> seeds;
  std::vector<SavedSeed> implanted;  ///< Already in place when the plan was made; these always have coordinates.
  std::vector<SeedType> seed_types;  ///< What `type` indexes. Where this is empty it indexes the case's list.
  std::optional<double> prescription_gy;
  std::optional<Model> model;
  Settings settings;       ///< The options of the run that made it.
  ContourOrigin contours;  ///< That it was made for.
  /// As in a loading list: the seeds are in planning coordinates, with z counted from the base plane.
  bool is_from_base_plane = false;
};

/// Reads a plan file, or seeds or a loading list from CSV. Throws InputError.
SavedPlan read_plan_file(const std::string& path, const Warn& warn = {});
SavedPlan parse_plan(std::string_view bytes, const std::string& origin, const Warn& warn = {});

/// Callers may add keys of their own before writing it.
Json plan_json(const Case& input, const Plan& plan, const Settings& settings = {});
void write_plan_file(const std::string& path, const Case& input, const Plan& plan, const Settings& settings = {});

/// "1", "2", "norm" or "clinical".
std::string model_name(ModelKind kind);
/// Throws InputError for an unknown name.
ModelKind parse_model_kind(std::string_view name);
std::string status_name(Status status);

}  // namespace seedplan
