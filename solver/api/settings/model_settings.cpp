#include "solver/api/settings/model_settings.hpp"

#include <limits>
#include <string>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {

void ModelSettings::declare(Options& options) {
  options.group("Model");
  options.custom(
      "model", "1|2|norm|clinical", [this](const std::string& name) { kind = parse_model_kind(name); },
      "1: most bounds met; 2: least deviation; norm: least q-norm of the error; clinical: dose-volume goals "
      "(default: clinical for DICOM, 1 for a case file)");
  options.number("norm", "Q", norm_q, {1, std::numeric_limits<double>::infinity()},
                 "The norm model's q: 1, 2, inf or any other above 1 (default: 2)");
}

Model ModelSettings::chosen(ModelKind usual) const {
  const ModelKind asked = kind.value_or(norm_q ? ModelKind::norm : usual);
  if (norm_q && asked != ModelKind::norm) throw InputError("--norm goes only with --model norm");
  return {asked, norm_q.value_or(Model{}.norm_q)};
}

void ModelSettings::declare_goals(Options& options) {
  const auto add_goal = [this](const std::string& text) { goals.push_back(parse_goal(text)); };
  options
      .custom(
          "goal", "GOAL", add_goal,
          R"(Such as "target V100 >= 98", "rectum D2cc <= 116 Gy" or "target V100 displaced >= 95"; repeat for more)")
      .repeatable();
  options.custom(
      "robust", "on|off", [this](const std::string& text) { robust = parse_truth(text); },
      "In the clinical model, spend the goals' slack on the coverage that is left when needles miss (default: on)");
  options.custom(
      "remedies", "on|off", [this](const std::string& text) { tries_remedies = parse_truth(text); },
      "Where the clinical model misses a goal, give a part of the time to trying more needles, a seed margin and "
      "another strength (default: on)");
}

}  // namespace seedplan
