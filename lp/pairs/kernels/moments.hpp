#pragma once

#include <array>
#include <bit>
#include <span>

#include "lp/pairs/kernels/step_kernels.hpp"

namespace seedplan {

/// The number of subsets of a near set with up to two members, and with up to one.
constexpr int pair_moments(int near_size) { return 1 + near_size * (near_size + 1) / 2; }
constexpr int single_moments(int near_size) { return 1 + near_size; }

/// Slot 0 stands for the constant, and slot k + 1 for the near variable of bit k. The slots must differ.
constexpr int moment_of_slots(int a, int b) { return a > b ? pair_moments(a - 1) + b : pair_moments(b - 1) + a; }

template <int Degree>
inline constexpr auto kMasksOfDegree = [] {
  std::array<int, pair_moments(kMostNear)> masks{};
  for (unsigned mask = 0, count = 0; mask < 1U << kMostNear; ++mask) {
    if (std::popcount(mask) <= Degree) masks.at(count++) = static_cast<int>(mask);
  }
  return masks;
}();

/// The subsets of the first `bits` near variables with at most `Degree` members, as rising bit masks.
template <int Degree>
constexpr std::span<const int> masks_of_degree(int bits) {
  return std::span(kMasksOfDegree<Degree>).first(Degree == 1 ? single_moments(bits) : pair_moments(bits));
}

}  // namespace seedplan
