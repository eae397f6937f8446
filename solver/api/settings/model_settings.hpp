#pragma once

#include <optional>
#include <vector>

#include "brachy/case/model.hpp"
#include "brachy/evaluation/goal.hpp"
#include "solver/api/settings/options.hpp"

namespace seedplan {

/// What is optimised: the model and the goals.
struct ModelSettings {
  std::optional<ModelKind> kind;
  std::optional<double> norm_q;
  std::vector<Goal> goals;
  std::optional<bool> robust;
  bool tries_remedies = true;  ///< For a missed goal.

  void declare(Options& options);
  /// Apart from the model, since goals are judged in any model and carry over with the case.
  void declare_goals(Options& options);

  bool is_chosen() const { return kind || norm_q; }
  /// The model asked for, or else `usual`. --norm alone means the norm model.
  Model chosen(ModelKind usual) const;
};

}  // namespace seedplan
