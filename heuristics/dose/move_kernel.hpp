#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace seedplan {

inline constexpr int kBlockPoints = 32;

/// The goals of 32 points, in 16-bit dose steps. A point costs its weight times the steps outside its bounds, up to
/// a cap. Caps and weights stay below 2^15.
struct alignas(64) BlockGoals {
  using Lanes = std::array<std::uint16_t, kBlockPoints>;
  Lanes lower{};
  Lanes upper{};
  Lanes under_cap{};
  Lanes over_cap{};
  Lanes under_weight{};
  Lanes over_weight{};
};

struct PointBlock {
  const BlockGoals* goals = nullptr;  ///< Like blocks share theirs, which keeps them in the first-level cache.
  float scale = 0;                    ///< Turns the integer costs into penalty.
  float cost = 0;                     ///< At the running dose.
};

struct KernelState {
  std::uint16_t* dose = nullptr;
  PointBlock* blocks = nullptr;
  int block_count = 0;
  float exponent = 1;  ///< Each point's cost is raised to this power.
};

/// Matrix columns to add and to subtract, in pairs. The shorter side is filled with a column of zeros.
struct KernelMove {
  const std::uint16_t* const* added = nullptr;
  const std::uint16_t* const* removed = nullptr;
  int pairs = 0;
};

struct KernelChange {
  float cost = 0;
  int blocks = 0;  ///< How many were visited.
};

/// Lists of remembered costs are aligned, and padded with infinity to a multiple of this.
inline constexpr int kCostLanes = 16;

struct MoveKernel {
  std::string name;
  /// The change in cost over the blocks whose bit is set.
  KernelChange (*change)(const KernelState& state, const KernelMove& move, const std::uint64_t* block_bits) = nullptr;
  /// Updates all doses and block costs, and returns the new total.
  double (*apply)(const KernelState& state, const KernelMove& move) = nullptr;
  /// One bit for each of up to 64 costs that is at most `allowed`. Each then becomes `kept * cost - faded`.
  std::uint64_t (*sift)(float* costs, int count, float allowed, float kept, float faded) = nullptr;
};

/// The plain loop that defines what the kernels compute.
const MoveKernel& scalar_move_kernel();
/// The kernels that this processor can run, fastest first.
const std::vector<MoveKernel>& vector_move_kernels();

}  // namespace seedplan
