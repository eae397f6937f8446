#pragma once

#include <memory>
#include <optional>
#include <string>

#include "lp/pairs/pair_bound.hpp"
#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {

/// Builds the pair relaxation and solves it at the root, as one job after another whose loops use every idle thread.
class RootPairs {
 public:
  /// With a low `patience` it only finds a start for the nodes.
  RootPairs(const ProofData& data, const PairCost& cost, double patience, bool parallel);

  /// Nothing while a job is running, or once finished.
  std::optional<Job> next_job();
  double next_work() const;
  bool finished() const { return finished_; }
  double bound() const { return bound_; }
  const std::shared_ptr<const PairModel>& model() const { return model_; }
  /// Null at first, and where the iteration has failed.
  const std::shared_ptr<const Relaxed>& solution() const { return solution_; }
  std::string description() const;

 private:
  const ProofData& data_;
  double step_work_;
  double patience_;
  bool parallel_;
  std::shared_ptr<const PairModel> model_;
  std::shared_ptr<const Relaxed> solution_;
  double bound_ = 0;
  int steps_ = 0;
  bool running_ = false;
  bool finished_ = false;
};

}  // namespace seedplan
