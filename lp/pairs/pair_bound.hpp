#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "brachy/base/work.hpp"
#include "lp/pairs/model/pair_model.hpp"

namespace seedplan {

struct PairState;

/// What the relaxation would take, known before it is built.
struct PairCost {
  int variables = 0;
  double step_work = 0;
  double model_bytes = 0;
  double solve_bytes = 0;  ///< For each solve under way.
};
PairCost pair_cost_of(const Problem& problem);

/// The most steps that one call of solve_pairs makes from this start.
int slice_steps(const PairState* start, bool resumes);

struct PairRequest {
  const Domain& domain;
  double cutoff = 0;
  double known_bound = 0;
  std::shared_ptr<const PairState> start;  ///< Ignored unless from a domain that holds this one.
  bool resumes = false;                    ///< The start is of an unfinished solve of the same node.
  int most_steps = std::numeric_limits<int>::max();
  double patience = 1;  ///< Above 1, steps go on at a lower rate of gain.
  bool parallel = false;
  bool with_fixings = true;
  bool with_narrowing = true;  ///< Of the rows' far parts, by the start's certificate.
};

struct PairOutcome {
  Proof proof;
  std::vector<float> values;     ///< Of each binary; empty where the solve was interrupted or nothing is free.
  std::vector<float> influence;  ///< For each binary, how much of the relaxation's variance it explains.
  std::shared_ptr<const PairState> state;
  std::size_t state_bytes = 0;
  int steps = 0;
  bool unfinished = false;  ///< Its slice has ended while more steps still paid better than a branching.
};

/// Bounds a domain by the pair relaxation, until the bound reaches the cutoff or rises too slowly to do so.
PairOutcome solve_pairs(const PairModel& model, const PairRequest& request, WorkMeter& meter);

}  // namespace seedplan
