#include "solver/api/settings/model_settings.hpp"

#include <limits>
#include <string>

#include "brachy/base/errors.hpp"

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
  options.custom("goal", "GOAL", add_goal, R"(Such as "target V100 >= 98" or "rectum D2cc <= 80"; repeat for more)")
      .repeatable();
}

}  // namespace seedplan
