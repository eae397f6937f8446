#pragma once

#include <memory>
#include <vector>

#include "lp/pairs/iteration/pattern_rows.hpp"
#include "lp/pairs/kernels/spectrum.hpp"
#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {

/// The first two moments of a distribution of plans, over (1, x); row and column 0 of the covariance are zero.
struct PlanMoments {
  std::vector<float> mean;
  SquareMatrix covariance;

  /// What a normal distribution would become, given that one variable has a value.
  void condition(int index, float value);
  /// How much of all variance that variable explains.
  float explained_variance(int index) const;
};

/// Where the iteration stopped, in terms from which it can start on any part of that domain. It never changes.
struct PairState {
  std::vector<int> free;  ///< The model's variables behind indices 1 and up.
  std::vector<Fixed> state;
  PlanMoments moments;
  std::vector<float> products;  ///< As in PairDuals.
  PatternRows rows;
  std::vector<double> bounds;                      ///< The best value at each check since the last branching.
  std::shared_ptr<const ConvexMinorant> minorant;  ///< Null where none was proved.

  std::size_t bytes() const {
    return rows.bytes() + sizeof(float) * (moments.covariance.values.size() + products.size()) +
           (minorant ? minorant->bytes() : 0);
  }
};

}  // namespace seedplan
