#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "brachy/base/aligned.hpp"
#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "brachy/problem/scales.hpp"
#include "lp/linear/program.hpp"

namespace seedplan {

/// In every plan below the ceiling, price * (shares . x) >= penalty - the plan's penalty.
struct DoseFloor {
  int point = 0;
  double penalty = 0;
  double price = 0;           ///< For each Gy.
  std::vector<float> shares;  ///< A part of each seed's dose at the point, in prescriptions.
};

/// The least dose that each point gets in a plan whose penalty is below a ceiling: a deeper cold spot would cost more
/// than that. In Model 1 a miss then excuses only the dose above the floor. All floors start at zero.
class DoseFloors {
 public:
  explicit DoseFloors(const Problem& problem);

  double ceiling() const { return ceiling_; }
  /// The floors found so far stay valid, and rise.
  void lower_ceiling(double ceiling) { ceiling_ = std::min(ceiling_, ceiling); }
  /// Removes the ceiling and all floors.
  void clear();

  double floor_gy(int point) const { return height_gy(floors_[point]); }
  /// The shares of a plan's seeds alone add up to the floor. None is above the seed's dose.
  double share_gy(int point, int column) const { return scales_.dose_gy * shares(column)[point]; }
  /// In prescriptions, and padded for the kernels.
  const float* shares(int column) const { return &shares_[static_cast<std::size_t>(column) * stride_]; }

  /// Asks a relaxation how cold each of some points can get, which is quickest where each is close to the one before.
  /// The relaxation must hold for the domain's plans below the ceiling. Any thread may call this.
  std::vector<DoseFloor> sound(std::span<const int> points, const Program& program, const Domain& domain,
                               RelaxedPoint solution, double bound, WorkMeter& meter) const;
  /// Keeps the floor where it is higher than the point's present one.
  void adopt(DoseFloor floor);

 private:
  double height_gy(const DoseFloor& floor) const {
    return floor.price > 0 ? (floor.penalty - ceiling_) / floor.price : 0;
  }

  const Problem& problem_;
  Scales scales_;
  double ceiling_ = std::numeric_limits<double>::infinity();
  int stride_;
  std::vector<DoseFloor> floors_;  ///< Without their shares.
  AlignedVector<float> shares_;    ///< By columns.
};

}  // namespace seedplan
