#pragma once

#include <array>
#include <cstdint>

namespace seedplan {

/// The most variables in a near set.
inline constexpr int kMostNear = 8;
/// Rows are handled in blocks, one in each vector lane.
inline constexpr int kBlockRows = 16;
using RowLanes = std::array<float, kBlockRows>;

/// What a block's rows cost, as a function of the far dose g in its own centred unit and with the step size divided
/// out: under · (lower - near - g)⁺ + over · (near + g - upper)⁺ for least ≤ g ≤ most.
struct alignas(64) BlockTerms {
  RowLanes lower{}, upper{}, under{}, over{}, least{}, most{};
  std::array<RowLanes, kMostNear> mean{}, spread{};  ///< Of each near variable.
};

/// A block's arrays. Patterns come one after another, each with kBlockRows lanes, and so do moments: first those of p,
/// for the sets of up to two near variables in the order of their bit masks, then those of q, for up to one.
struct PatternBlock {
  const BlockTerms* terms;
  int near_size;
  const float* near_dose;
  float* p;
  float* q;
};

/// The inner loops of the pair relaxation, for this processor. Arrays are aligned and padded as for LpKernels.
struct StepKernels {
  /// Adds the functions with the given moments to (p, q), takes the proximal step, moves (p, q) by `relaxation` times
  /// that step, and writes the moments of the reflection.
  void (*advance_block)(const PatternBlock& block, const float* change, float relaxation, float* moments);
  /// The same without moving: writes the points before and after the proximal step, each p then q.
  void (*inspect_block)(const PatternBlock& block, const float* change, float* before, float* after);
  /// The moments of (p, q) as they stand.
  void (*block_moments)(const PatternBlock& block, float* moments);
  /// out[i] = the product of `vector` with the row at base + offsets[i].
  void (*multiply_rows)(const float* base, const int* offsets, int count, const float* vector, int length, float* out);
  /// out += the sum of factors[i] times the row at base + offsets[i].
  void (*combine_rows)(const float* base, const int* offsets, int count, const float* factors, int length, float* out);
  /// Eliminates a run of pivots. Once all are done, a positive definite matrix has become its inverse.
  void (*eliminate)(float* matrix, int size, int stride, int first, int end);
  /// lift = max(floor, -target - own_ratio · shifted - own_value · ratio). Returns the sums of ratio · lift, and of
  /// ratio² where the lift is above its floor.
  std::array<float, 2> (*lift_row)(const float* target, const float* floor, const float* ratio, const float* shifted,
                                   float own_ratio, float own_value, int length, float* lift);
};

const StepKernels& step_kernels();

}  // namespace seedplan
