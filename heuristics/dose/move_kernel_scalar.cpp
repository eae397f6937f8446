#include <algorithm>
#include <cmath>

#include "heuristics/dose/move_kernel.hpp"

namespace seedplan {
namespace {

std::uint16_t dose_after(const KernelState& state, const KernelMove& move, int block, int lane) {
  const int point = block * kBlockPoints + lane;
  int dose = state.dose[point];
  for (int pair = 0; pair < move.pairs; ++pair) dose += move.added[pair][point] - move.removed[pair][point];
  return static_cast<std::uint16_t>(dose);
}

float cost_after(const KernelState& state, const KernelMove& move, int block) {
  const BlockGoals& points = *state.blocks[block].goals;
  float sum = 0;
  for (int lane = 0; lane < kBlockPoints; ++lane) {
    const int dose = dose_after(state, move, block, lane);
    const int under = std::clamp<int>(points.lower[lane] - dose, 0, points.under_cap[lane]);
    const int over = std::clamp<int>(dose - points.upper[lane], 0, points.over_cap[lane]);
    const int steps = under * points.under_weight[lane] + over * points.over_weight[lane];
    const float cost = static_cast<float>(steps) * state.blocks[block].scale;
    sum += state.exponent == 1 ? cost : std::pow(cost, state.exponent);
  }
  return sum;
}

KernelChange change(const KernelState& state, const KernelMove& move, const std::uint64_t* block_bits) {
  KernelChange sum;
  for (int block = 0; block < state.block_count; ++block) {
    if ((block_bits[block / 64] >> (block % 64) & 1) != 0) {
      sum.cost += cost_after(state, move, block) - state.blocks[block].cost;
      ++sum.blocks;
    }
  }
  return sum;
}

double apply(const KernelState& state, const KernelMove& move) {
  double total = 0;
  for (int block = 0; block < state.block_count; ++block) {
    total += state.blocks[block].cost = cost_after(state, move, block);
    for (int lane = 0; lane < kBlockPoints; ++lane) {
      state.dose[block * kBlockPoints + lane] = dose_after(state, move, block, lane);
    }
  }
  return total;
}

std::uint64_t sift(float* costs, int count, float allowed, float kept, float faded) {
  std::uint64_t cheap = 0;
  for (int i = 0; i < count; ++i) {
    cheap |= std::uint64_t{costs[i] <= allowed} << i;
    costs[i] = kept * costs[i] - faded;
  }
  return cheap;
}

}  // namespace

const MoveKernel& scalar_move_kernel() {
  static const MoveKernel kernel{"scalar", change, apply, sift};
  return kernel;
}

}  // namespace seedplan
