#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace seedplan {

inline constexpr int kBlockPoints = 32;

/// The running dose and the goals of 32 points, in 16-bit dose steps. A point costs its weight times the steps
/// outside its bounds, up to a cap. Caps and weights stay below 2^15.
struct alignas(64) PointBlock {
  using Lanes = std::array<std::uint16_t, kBlockPoints>;
  Lanes dose{};
  Lanes lower{};
  Lanes upper{};
  Lanes under_cap{};
  Lanes over_cap{};
  Lanes under_weight{};
  Lanes over_weight{};
};

struct KernelState {
  PointBlock* blocks = nullptr;
  const float* block_scale = nullptr;  ///< Turns a block's integer costs into penalty.
  float* block_cost = nullptr;         ///< Each block's cost at the running dose.
  int block_count = 0;
  float exponent = 1;  ///< Each point's cost is raised to this power.
};

/// Matrix columns to add and to subtract, in pairs. The shorter side is filled with a column of zeros.
struct KernelMove {
  const std::uint16_t* const* added = nullptr;
  const std::uint16_t* const* removed = nullptr;
  int pairs = 0;
};

struct MoveKernel {
  std::string name;
  /// The change in cost over the blocks whose bit is set.
  float (*change)(const KernelState& state, const KernelMove& move, const std::uint64_t* block_bits) = nullptr;
  /// Updates all doses and block costs, and returns the new total.
  double (*apply)(const KernelState& state, const KernelMove& move) = nullptr;
};

/// The plain loop that defines what the kernels compute.
const MoveKernel& scalar_move_kernel();
/// The kernels that this processor can run, fastest first.
const std::vector<MoveKernel>& vector_move_kernels();

}  // namespace seedplan
