#pragma once

#include <limits>
#include <optional>

#include "brachy/base/work.hpp"
#include "heuristics/dose/dose_state.hpp"
#include "heuristics/dose/recount.hpp"
#include "heuristics/moves/move_generator.hpp"

namespace seedplan {

struct ScoredPlan {
  Selection selection;
  double penalty = std::numeric_limits<double>::infinity();
};

/// One cooling of a plan.
struct AnnealRun {
  Selection start;         ///< Must meet the implant rules.
  double work = 0;         ///< Spread evenly over the temperatures.
  double heat = 1;         ///< 1 forgets the start, 0 only polishes it.
  std::vector<int> focus;  ///< The part of the gland to work on; empty for all of it.
};

/// Simulated annealing that can be paused. One thread at a time may use it.
class Annealer {
 public:
  Annealer(const SearchMatrix& matrix, Random random);
  Annealer(const Annealer&) = delete;
  Annealer& operator=(const Annealer&) = delete;

  /// Adds to the start, again and again, the best of a sample of seeds while that helps.
  Selection greedy(const Selection& start, WorkMeter& meter);
  /// The best of many ways to join a part of one plan to the rest of another.
  Selection crossed(Selection first, Selection second, double work, WorkMeter& meter);

  void begin(AnnealRun run, WorkMeter& meter);
  /// Goes on until the run is finished or the meter is exhausted.
  void advance(WorkMeter& meter);
  bool finished() const { return !waiting_ && stage_ >= stages_; }
  /// The best plan of this run, with its exact penalty.
  const ScoredPlan& best() const { return best_; }

 private:
  void begin_descent();
  void descend(WorkMeter& meter);
  void calibrate();
  void begin_cooling(AnnealRun run, WorkMeter& meter);
  void enter_stage(WorkMeter& meter);
  void try_move(WorkMeter& meter);
  void record(const Selection& selection, WorkMeter& meter);
  void record_deferred(WorkMeter& meter);
  double energy() const { return dose_.energy() + loading_.cost(); }

  const SearchMatrix& matrix_;
  Random random_;
  DoseState dose_;
  Loading loading_;
  MoveGenerator moves_;
  Recount recount_;
  Move move_;

  /// What a poor move costs in a good plan: the unit of temperature.
  double move_scale_ = 0;
  /// The first run waits for a descent, after which that cost is measured.
  std::optional<AnnealRun> waiting_;
  int descent_left_ = 0;
  /// How much the far blocks tend to take off the near change, for moves that keep, raise and lower the seed count.
  std::array<double, 3> far_gain_{};

  double heat_ = 1;
  double inset_ = 0;
  int stages_ = 0;
  int stage_ = 0;
  double stage_work_ = 0;
  double stage_work_left_ = 0;
  double temperature_ = 0;
  bool recording_ = false;
  double lowest_energy_ = 0;
  std::optional<Selection> deferred_;  ///< The plan of the lowest energy, where it is not yet recounted.
  ScoredPlan best_;
};

}  // namespace seedplan
