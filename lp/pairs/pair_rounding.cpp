#include "lp/pairs/pair_rounding.hpp"

#include <algorithm>
#include <numeric>

#include "lp/pairs/iteration/pair_state.hpp"

namespace seedplan {

Selection draw_from_pairs(const PairModel& model, const PairState& state, Random& random, WorkMeter& meter) {
  // Below this no seed is worth a draw, and above it the best plans take a seed more often than its value says.
  constexpr float kLeastChance = 0.15F;
  constexpr float kBoldness = 1.4F;
  Selection wanted;
  const auto take = [&](int variable) {
    const PairVariable& taken = model.variables[variable];
    if (taken.seeds > 0) wanted.insert(wanted.end(), taken.binaries.begin(), taken.binaries.end());
  };
  for (int variable = 0; variable < model.size(); ++variable) {
    if (state.state[variable] == Fixed::on) take(variable);
  }
  PlanMoments moments = state.moments;
  std::vector<int> open(state.free.size());
  std::iota(open.begin(), open.end(), 1);
  while (!open.empty() && !meter.interrupted()) {
    const auto likeliest = std::ranges::max_element(open, {}, [&](int index) { return moments.mean[index]; });
    const int index = *likeliest;
    if (!(moments.mean[index] > kLeastChance)) break;
    const bool on = random.uniform() < kBoldness * moments.mean[index];
    if (on) take(state.free[index - 1]);
    moments.condition(index, on ? 1 : 0);
    open.erase(likeliest);
    meter.charge(0.3 * static_cast<double>(moments.covariance.values.size()));
  }
  return wanted;
}

}  // namespace seedplan
