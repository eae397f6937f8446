#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "brachy/evaluation/goal.hpp"

namespace seedplan {

/// Target V100 >= 98 and V150 <= 40, urethra D10 <= 125 and rectum D2cc <= 80, for those that the anatomy has.
std::vector<Goal> usual_goals(const Anatomy& anatomy);

/// Whether both limit the same figure from the same side, in whatever unit. The structures' names are not compared.
bool limit_alike(const Goal& a, const Goal& b);

/// The stated goals, then the usual ones that they do not replace. A goal replaces the usual one on the same figure,
/// and any goal on the target's coverage as planned replaces V100. So no goal makes an overdose go unjudged.
std::vector<Goal> with_usual_goals(std::span<const Goal> stated, const Anatomy& anatomy);

/// A question for a goal that can be read but is probably not what was meant, such as "target D90 >= 145" for 145 Gy.
/// A number that is typed with its unit raises no doubt about the unit. Throws InputError like parse_goal.
std::optional<std::string> doubt_about_goal(std::string_view typed, const Anatomy& anatomy, double prescription_gy);

}  // namespace seedplan
