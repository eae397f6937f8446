#pragma once

#include <span>
#include <vector>

#include "brachy/base/aligned.hpp"
#include "lp/pairs/kernels/moments.hpp"
#include "lp/pairs/model/subproblem.hpp"

namespace seedplan {

/// The iteration works in t = (x - mean) / spread, in which the products of a near set are orthonormal for independent
/// seeds. Index 0 is the constant, with a mean of 0 and a spread of 1.
struct Centring {
  std::vector<float> mean;
  std::vector<float> spread;
};

/// The iteration's point for the rows. For each pattern it has p, the pattern's probability, and q, the expected far
/// part times that probability; both are divided by the pattern's probability for independent seeds.
struct PatternRows {
  /// Starts from independent seeds.
  PatternRows(const Subproblem& problem, const Centring& centring, double step);

  /// Takes over the probabilities and the duals of rows for any other domain of the same model. `values` is a relaxed
  /// plan over the model's variables. Writes the moments of the duals.
  void start_from(const PatternRows& old, const Subproblem& problem, std::span<const float> values,
                  AlignedVector<float>& dual_moments);

  int blocks() const { return static_cast<int>(terms.size()); }
  int patterns() const { return 1 << near_size; }
  int moments() const { return pair_moments(near_size) + single_moments(near_size); }
  /// Where a row's first moment, or first pattern, is stored. The others follow kBlockRows apart.
  int moments_at(int row) const { return row / kBlockRows * moments() * kBlockRows + row % kBlockRows; }
  std::size_t patterns_at(int row) const {
    return static_cast<std::size_t>(row / kBlockRows) * patterns() * kBlockRows + row % kBlockRows;
  }
  /// The kernels write through it only in advance_block.
  PatternBlock block(int index) const;
  std::size_t bytes() const {
    return sizeof(float) * (3 * p.size() + change.size()) + sizeof(BlockTerms) * terms.size();
  }

  struct Scaling {
    float step = 0;
    float far_unit = 1;
    float far_mean = 0;
  };
  int near_size;
  std::vector<int> near_variables;  ///< The model's, for each row.
  std::vector<Scaling> scaling;
  std::vector<BlockTerms> terms;
  AlignedVector<float> near_dose, p, q;
  AlignedVector<float> change;  ///< The moments of what is still to be added to p and q.
};

}  // namespace seedplan
