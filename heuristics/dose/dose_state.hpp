#pragma once

#include <span>
#include <utility>
#include <vector>

#include "heuristics/dose/move.hpp"
#include "heuristics/dose/search_matrix.hpp"

namespace seedplan {

/// How Model 1's staircase is smoothed for the search. Other losses ignore it.
struct Ramp {
  double width_gy = 0;  ///< A miss costs its full weight only this far beyond the start of the ramp.
  double inset_gy = 0;  ///< The ramp starts this far inside the bound.
  double steepest = 0;  ///< Penalty per Gy; heavy points get a longer ramp so that the search can cross them.
};

/// The running dose of a changing plan and its energy, an approximation of the dose penalty. One thread owns it.
class DoseState {
 public:
  explicit DoseState(const SearchMatrix& matrix, const MoveKernel& kernel = vector_move_kernels().front());
  DoseState(const DoseState&) = delete;
  DoseState& operator=(const DoseState&) = delete;

  void reset(std::span<const int> selection);
  void set_ramp(const Ramp& ramp);
  double energy() const { return energy_of(block_total_) + column_cost_; }

  struct Change {
    double near = 0;  ///< Over the blocks around the moved seeds: most of the change, for a fraction of the work.
    float near_sum = 0;
    double column_cost = 0;
  };
  Change near_change(const Move& move);
  /// The whole change of the move last given to near_change.
  double full_change(const Change& change);
  /// Carries out the move last given to near_change.
  void apply(const Change& change);

  double change(const Move& move) { return full_change(near_change(move)); }
  void apply(const Move& move) { apply(near_change(move)); }

  /// The work done since the last call.
  double take_work() { return std::exchange(work_, 0); }

 private:
  double energy_of(double block_total) const;
  double change_of(float sum) const;
  void set_columns(const Move& move);
  void set_summed_columns(const Move& move);
  void set_goals(int block, const Ramp& ramp);
  void charge(int blocks) { work_ += 40 + block_work_ * blocks * (1 + pending_.pairs); }

  const SearchMatrix& matrix_;
  const MoveKernel& kernel_;
  double power_unit_ = 1;
  double block_work_ = 0;
  AlignedVector<std::uint16_t> dose_;
  std::vector<BlockGoals> goals_;
  std::vector<PointBlock> blocks_;
  KernelState state_;
  double block_total_ = 0;
  double column_cost_ = 0;
  double work_ = 0;

  std::array<const std::uint16_t*, std::size_t{2} * Move::kCapacity> added_{};
  std::array<const std::uint16_t*, std::size_t{2} * Move::kCapacity> removed_{};
  KernelMove pending_{added_.data(), removed_.data()};
  std::vector<std::uint64_t> block_bits_;
};

}  // namespace seedplan
