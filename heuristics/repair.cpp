#include "heuristics/repair.hpp"

#include <numeric>
#include <optional>
#include <vector>

#include "heuristics/dose/dose_state.hpp"
#include "heuristics/moves/loading.hpp"

namespace seedplan {
namespace {

constexpr int kMostRepairSweeps = 20;

class DoseRepair {
 public:
  DoseRepair(const SearchMatrix& matrix, const Selection& plan)
      : matrix_(matrix), dose_(matrix), loading_(matrix.problem().layout()) {
    loading_.reset(plan);
    dose_.reset(plan);
  }

  void descend(const Ramp& ramp, std::span<const int> order, WorkMeter& meter) {
    dose_.set_ramp(ramp);
    bool improved = true;
    for (int sweep = 0; improved && sweep < kMostRepairSweeps; ++sweep) {
      improved = false;
      for (const int column : order) {
        if (meter.interrupted()) return;
        improved |= improve_at(column);
        meter.charge(100 + dose_.take_work());
      }
    }
  }

  const Selection& plan() const { return loading_.selection(); }

 private:
  bool improve_at(int column) {
    best_change_ = -1e-6 * matrix_.scales().weight;
    best_.reset();
    if (!loading_.has(column)) {
      consider(-1, column);
    } else {
      consider(column, -1);
      for (const int neighbour : matrix_.neighbours(column)) {
        if (!loading_.has(neighbour)) consider(column, neighbour);
      }
    }
    if (!best_) return false;
    dose_.apply(*best_);
    loading_.apply(*best_);
    return true;
  }

  void consider(int removed, int added) {
    Move move;
    if (removed >= 0) move.remove(removed);
    if (added >= 0) move.add(added);
    const std::optional<double> cost = loading_.cost_change(move);
    if (!cost) return;
    if (const double change = *cost + dose_.change(move); change < best_change_) {
      best_change_ = change;
      best_ = move;
    }
  }

  const SearchMatrix& matrix_;
  DoseState dose_;
  Loading loading_;
  std::optional<Move> best_;
  double best_change_ = 0;
};

}  // namespace

Selection repair_doses(const SearchMatrix& matrix, const Selection& plan, Random& random, WorkMeter& meter) {
  std::vector<int> order(matrix.problem().columns());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  DoseRepair repair(matrix, plan);
  const Scales& scales = matrix.scales();
  // A count of misses has no slope, so it is approached through ever steeper ramps.
  for (const double share : {0.12, 0.04, 0.01, 0.002}) {
    const double width_gy = share * scales.dose_gy;
    repair.descend({width_gy, 0.35 * width_gy, 6 * scales.weight / width_gy}, order, meter);
    if (!matrix.problem().objective().traits().counts_misses) break;
  }
  return repair.plan();
}

}  // namespace seedplan
