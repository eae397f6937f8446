#pragma once

#include <string>
#include <vector>

#include "brachy/io/text/json.hpp"
#include "solver/planning/plan_changes.hpp"

namespace seedplan {

/// Needle by needle, for the theatre.
std::string changes_text(const std::vector<SeedChange>& changes, const Case& input, bool may_reload = true);
/// The seeds that are added or removed.
Json changes_json(const std::vector<SeedChange>& changes, const Case& input);
/// Every needle of the old plan's rest and of the new plan.
Json needle_changes_json(const std::vector<SeedChange>& changes, const Case& input, bool may_reload);

}  // namespace seedplan
