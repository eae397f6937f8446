#pragma once

#include <memory>
#include <optional>

#include "lp/linear/clipped_bound.hpp"
#include "lp/linear/first_order.hpp"
#include "solver/runtime/job.hpp"
#include "solver/tree/nodes/proof_data.hpp"

namespace seedplan {

/// The bound gained for the work spent, by each way of solving a node's linear relaxation.
struct LpPayoff {
  double first_order_gain = 0;
  double first_order_work = 0;
  double clp_gain = 0;  ///< On top of the first-order bound.
  double clp_work = 0;

  /// Clp follows the first-order method while it gains more for its work; otherwise it gets a trial now and then.
  bool favours_clp() const {
    return clp_gain * first_order_work > first_order_gain * clp_work || clp_work < 0.03 * first_order_work;
  }
  void add(const LpPayoff& other);
};

/// Solves the relaxation that suits a node's aim. One thread owns it.
class Relaxer {
 public:
  /// `lp` is the root's program with its cuts, or null.
  Relaxer(const ProofData& data, const FirstOrderMatrix* lp, LpPayoff payoff, JobContext& context);

  bool uses_lp(Aim aim) const;
  bool available(Aim aim) const { return uses_lp(aim) || data_.techniques.clipped_bound; }
  /// Improves `point`. `known_bound` is what the node had before. A trial is a quick look at a possible child.
  Proof solve(const Domain& domain, Aim aim, double known_bound, bool trial, RelaxedPoint& point);
  /// How strongly moving a column would change the last solve's penalty, up to a common factor.
  double influence(int column, Aim aim) const;
  const LpPayoff& measured() const { return measured_; }

 private:
  Proof solve_lp(const Domain& domain, double known_bound, bool trial, RelaxedPoint& point);
  Proof solve_first_order(const Domain& domain, int sweeps, RelaxedPoint& point);
  Proof solve_clp(const Domain& domain, double most_work, RelaxedPoint& point);

  const ProofData& data_;
  const FirstOrderMatrix* lp_;
  LpPayoff payoff_;
  LpPayoff measured_;
  JobContext& context_;
  std::optional<ClippedBound> clipped_;
};

}  // namespace seedplan
