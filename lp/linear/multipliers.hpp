#pragma once

#include <algorithm>
#include <concepts>
#include <span>

namespace seedplan {

/// The augmented Lagrangian of a program over a box with its corner at zero. It keeps its rows' residuals and
/// multipliers up to date, in whatever form suits its matrix.
template <class T>
concept Lagrangian = requires(T& lagrangian, int variable, float step) {
  { lagrangian.newton_step(variable) } -> std::same_as<float>;  // The slope over the curvature.
  { lagrangian.upper(variable) } -> std::same_as<float>;
  lagrangian.shift(variable, step);
  lagrangian.update_duals();
};

/// One sweep of the method of multipliers: a pass of coordinate descent, and then new duals. It is always inlined, so
/// that a kernel gets it in its own instruction set. `variable_at` gives each turn's variable, or -1 to end the pass.
template <Lagrangian T, std::invocable<int> Order>
[[gnu::always_inline]] inline void sweep_multipliers(T& lagrangian, int turns, const Order& variable_at,
                                                     std::span<float> values) {
  for (int turn = 0; turn < turns; ++turn) {
    const int variable = variable_at(turn);
    if (variable < 0) break;
    const float value = values[variable];
    const float next = std::min(std::max(value - lagrangian.newton_step(variable), 0.0F), lagrangian.upper(variable));
    if (next == value) continue;
    lagrangian.shift(variable, next - value);
    values[variable] = next;
  }
  lagrangian.update_duals();
}

/// The weight of a sweep's duals in their mean over the second half, which settles much sooner than the last ones.
constexpr float share_in_mean(int sweep, int sweeps) {
  const int first = sweeps / 2;
  return sweep < first ? 0 : 1 / static_cast<float>(sweeps - first);
}

}  // namespace seedplan
