#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "solver/api/settings/contour_settings.hpp"
#include "solver/api/settings/dose_settings.hpp"
#include "solver/api/settings/figure_settings.hpp"
#include "solver/api/settings/group_settings.hpp"
#include "solver/api/settings/model_settings.hpp"
#include "solver/api/settings/options.hpp"
#include "solver/api/settings/replan_settings.hpp"
#include "solver/api/settings/rule_settings.hpp"
#include "solver/api/settings/solver_settings.hpp"

namespace seedplan {

/// Sets of settings, to be joined with |.
using Topics = unsigned;

namespace topic {
constexpr Topics kModel = 1U << 0;
constexpr Topics kDose = 1U << 1;  ///< With the goals.
constexpr Topics kContours = 1U << 2;
constexpr Topics kGroups = 1U << 3;
constexpr Topics kRules = 1U << 4;
constexpr Topics kSolver = 1U << 5;
constexpr Topics kFigures = 1U << 6;
constexpr Topics kReplan = 1U << 7;

constexpr Topics kCase = kDose | kContours | kGroups | kRules;
constexpr Topics kPlanning = kModel | kCase | kSolver;
constexpr Topics kEvaluation = kModel | kCase | kFigures;
constexpr Topics kAll = kPlanning | kFigures | kReplan;
}  // namespace topic

/// All that steers a run, for every front end. A line in a topic's declare() makes a setting known to the command, to
/// sweep files, to saved plans and to the library. Copies are independent.
class RunSettings {
 public:
  ModelSettings model;
  DoseSettings dose;
  ContourSettings contours;
  GroupSettings groups;
  RuleSettings rules;
  SolverSettings solver;
  FigureSettings figures;
  ReplanSettings replan;

  /// Adds the topics to a table, which then sets this object.
  void declare(Options& options, Topics topics);

  /// A repeatable setting gains a value, and any other is replaced. Throws InputError for a wrong value, or for a name
  /// that is not of these topics.
  void set(std::string_view name, const std::string& value, Topics topics = topic::kAll);
  void set(const Settings& settings, Topics topics = topic::kAll);
  /// Takes those of a saved plan's or a preset's settings that are of these topics and have not been given.
  void set_missing(const Settings& saved, Topics topics);

  /// Replaces --preset by those of its settings that have not been given; goals are replaced one by one. A case that
  /// has its positions takes none about contours. Adds a note on what it set.
  void take_preset(bool is_from_contours, std::vector<std::string>& notes);
  /// Puts the placement errors into a case that has its prescription, and warns of doubtful goals.
  /// Returns the goals to judge: none where none is stated, and otherwise the usual ones too.
  std::vector<Goal> apply_goals_and_errors(Case& input, const Warn& warn) const;

  /// By its exact name.
  bool given(std::string_view name) const;
  /// What has been set, under the exact names and in order.
  Settings typed(Topics topics = topic::kAll) const;

 private:
  void set_preset(const std::string& name);

  Settings typed_;
  std::string preset_name_;
  Settings preset_;  ///< Checked, and under the exact names.
};

/// The names, help and forms of the settings. It is only for looking at.
std::vector<Option> setting_list(Topics topics = topic::kAll);

}  // namespace seedplan
