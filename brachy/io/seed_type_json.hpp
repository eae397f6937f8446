#pragma once

#include <vector>

#include "brachy/io/text/json.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/physics/seed_type.hpp"

namespace seedplan {

/// The "seed_types" of a case or plan file: dose tables, and sources by name or inline.
std::vector<SeedType> read_seed_types(const JsonField& field);
/// Built-in sources are written by name and all others inline, so that the file stands alone.
Json seed_types_json(const std::vector<SeedType>& types);

}  // namespace seedplan
