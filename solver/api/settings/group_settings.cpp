#include "solver/api/settings/group_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/points_csv.hpp"

namespace seedplan {
namespace {

void add_named_region(Case& input, const std::string& name, PointKind kind, const CaseGeometry& geometry) {
  const Structure* region = find_structure(input.anatomy, name);
  if (region == nullptr) throw InputError(fmt::format("{} has no contours", in_quotes(name)));
  add_region(input, *region, kind, geometry);
}

void add_point_file(Case& input, const std::string& argument) {
  const std::size_t equals = argument.find('=');
  if (equals == std::string::npos) {
    throw InputError(fmt::format("--points {}: write NAME=FILE, such as bundle=points.csv", in_quotes(argument)));
  }
  PointGroup group{.kind = PointKind::organ, .name = std::string(trimmed(argument.substr(0, equals))), .upper = {1}};
  for (const Vec3 patient : read_points_csv(argument.substr(equals + 1))) {
    group.points_mm.push_back(input.frame.from_patient(patient));
  }
  input.point_groups.push_back(std::move(group));
}

/// By a group's own name or its ROI's number, or else by its kind; "target" is the contour and uniformity points.
std::vector<PointGroup*> groups_named(Case& input, const std::string& flag, const std::string& typed) {
  std::string name = typed;
  for (const Structure& other : input.anatomy.others) {
    if (std::to_string(other.number) == typed) name = other.name;
  }
  std::vector<PointGroup*> by_name;
  std::vector<PointGroup*> by_kind;
  std::vector<std::string> known{"target"};
  for (PointGroup& group : input.point_groups) {
    const std::string kind = point_kind_name(group.kind);
    const bool is_target = group.kind == PointKind::contour || group.kind == PointKind::uniformity;
    if (!group.name.empty() && same_name(group.name, name)) by_name.push_back(&group);
    if (same_name(kind, name) || (is_target && same_name("target", name))) by_kind.push_back(&group);
    for (const std::string& choice : {kind, group.name}) {
      if (!choice.empty() && std::ranges::count(known, choice) == 0) known.push_back(choice);
    }
  }
  if (by_name.empty() && by_kind.empty()) {
    throw InputError(fmt::format("--{}: {}", flag, unknown_name_message("point group", typed, known)));
  }
  return by_name.empty() ? by_kind : by_name;
}

bool is_replaced_in_clinical_model(const Anatomy& anatomy, PointKind kind) {
  return kind == PointKind::contour || kind == PointKind::uniformity ||
         (kind == PointKind::urethra && anatomy.urethra) || (kind == PointKind::rectum && anatomy.rectum);
}

}  // namespace

void GroupSettings::declare(Options& options) {
  options.group("Bounds and weights (GROUP is contour, uniformity, target, urethra, rectum or an added region)");
  options.texts("organ", "ROI", organs_, "Add an organ that gets at most the prescription");
  options.texts("boost", "ROI", boosts_, "Add a region that gets 1.5 to 2.5 times the prescription");
  options.texts("points", "NAME=CSV", point_files_, "Add points from a file, as an organ");

  const auto add = [&](const std::string& flag, const std::vector<PointValues PointGroup::*>& settings, Range range,
                       const std::string& example, const std::string& help) {
    const auto assign = [=, this](const std::string& text) {
      const std::size_t equals = text.rfind('=');
      if (equals == std::string::npos) throw InputError(fmt::format("write GROUP=VALUE, such as {}", example));
      changes_.push_back(
          {flag, std::string(trimmed(text.substr(0, equals))), settings, number_in(text.substr(equals + 1), range)});
    };
    options.custom(flag, "GROUP=X", assign, fmt::format("{}, such as {}", help, example)).repeatable();
  };
  const Range bound{0, limits::kBoundMultiple};
  const Range weight{0, limits::kWeight};
  add("lower", {&PointGroup::lower}, bound, "urethra=0.8", "A lower bound in multiples of the prescription");
  add("upper", {&PointGroup::upper}, {0, std::numeric_limits<double>::infinity()}, "target=2",
      "An upper bound, or inf");
  add("aim", {&PointGroup::target}, bound, "rectum=0.3", "The dose that the norm model aims at");
  add("weight", {&PointGroup::lower_weight, &PointGroup::upper_weight}, weight, "contour=2",
      "The weight of both bounds");
  add("lower-weight", {&PointGroup::lower_weight}, weight, "target=3", "The weight of the lower bound");
  add("upper-weight", {&PointGroup::upper_weight}, weight, "urethra=50", "The weight of the upper bound");
}

std::vector<std::string> GroupSettings::regions() const {
  std::vector<std::string> names = organs_;
  names.insert(names.end(), boosts_.begin(), boosts_.end());
  return names;
}

std::string GroupSettings::apply(Case& input, const CaseGeometry& geometry) const {
  for (const std::string& name : organs_) add_named_region(input, name, PointKind::organ, geometry);
  for (const std::string& name : boosts_) add_named_region(input, name, PointKind::boost, geometry);
  for (const std::string& argument : point_files_) add_point_file(input, argument);

  // --weight goes first, so that --lower-weight refines it wherever it stands.
  std::vector<Change> changes = changes_;
  std::stable_partition(changes.begin(), changes.end(),
                        [](const Change& change) { return change.settings.size() > 1; });
  std::string paper_only_flag;
  for (const Change& change : changes) {
    for (PointGroup* group : groups_named(input, change.flag, change.group)) {
      for (const auto setting : change.settings) group->*setting = {change.value};
      if (paper_only_flag.empty() && is_replaced_in_clinical_model(input.anatomy, group->kind)) {
        paper_only_flag = fmt::format("--{} {}", change.flag, printable(change.group));
      }
    }
  }
  return paper_only_flag;
}

}  // namespace seedplan
