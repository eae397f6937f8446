#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lp/linear/cut_rounds.hpp"
#include "solver/runtime/job.hpp"
#include "solver/tree/nodes/proof_data.hpp"

namespace seedplan {

/// Rounds of solving the root's relaxation and adding cuts, as jobs: each solve in slices, one after another, and each
/// separation in parts that run at once.
class RootCuts {
 public:
  explicit RootCuts(const ProofData& data);

  /// Nothing while the next step waits for a running job, or once finished.
  std::optional<Job> next_job();
  bool finished() const { return phase_ == Phase::finished; }
  double bound() const { return bound_; }
  /// The last program solved that holds for every plan, and its solution; null at first.
  const std::shared_ptr<const FirstOrderMatrix>& lp() const { return solved_lp_; }
  const std::shared_ptr<const Relaxed>& solution() const { return solution_; }
  std::string description() const;

 private:
  enum class Phase { solving, separating, finished };
  void begin_solve(JobContext& context);
  void solve_slice(JobContext& context);
  void end_round(double cutoff);
  Job separation_job();

  const ProofData& data_;
  Domain domain_;
  Phase phase_ = Phase::solving;
  bool solving_now_ = false;
  bool last_round_ = false;
  double bound_ = 0;
  int rounds_done_ = 0;
  std::shared_ptr<const FirstOrderMatrix> solved_lp_;
  std::shared_ptr<const Relaxed> solution_;
  int next_part_ = 0;
  int running_parts_ = 0;

  // Only the one solving job touches these, but for each separating job's own entries.
  std::optional<CutRounds> rounds_;
  std::vector<Findings> findings_;
  std::shared_ptr<const FirstOrderMatrix> lp_;
  std::optional<FirstOrderRun> run_;
  std::optional<Proof> proof_;
};

}  // namespace seedplan
