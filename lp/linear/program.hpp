#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lp/model/domain.hpp"

namespace seedplan {

struct Term {
  int variable = 0;
  double coefficient = 0;
};

/// dense . x + terms <= right_side, valid for every plan. The dense part is rounded down, which keeps it valid.
struct Row {
  std::vector<float> dense;  ///< One entry for each column, or none.
  std::vector<Term> terms;
  double right_side = 0;
  /// The scale of the row's dual over the scale of its residual; 0 leaves it to the solver.
  double stiffness = 0;

  void set_dense(std::span<const double> coefficients);
  double violation(std::span<const float> values) const;
};

/// The variables of a relaxation: a Domain's binaries, then the slacks that pay for missed bounds.
struct Variables {
  int columns = 0;
  int binaries = 0;
  bool binary_slacks = false;
  std::vector<double> cost;
  std::vector<int> under_slack;  ///< For each point; -1 for none.
  std::vector<int> over_slack;

  int count() const { return static_cast<int>(cost.size()); }
  /// The largest value of a slack in any plan with a penalty below the cutoff.
  double slack_limit(int variable, double cutoff) const {
    if (binary_slacks) return cost[variable] >= cutoff ? 0 : 1;
    return cutoff / cost[variable];
  }
};

/// constant + slopes . binaries, which is at most the penalty of every plan that the program's rows hold for.
struct Underestimate {
  double constant = 0;
  std::vector<double> slopes;
};

/// A linear relaxation. It never changes, so any thread may read it.
struct Program {
  std::shared_ptr<const Variables> variables;
  std::vector<std::shared_ptr<const Row>> rows;

  double nonzeros() const;
  double objective(std::span<const float> values) const;
  /// The Lagrangian of any non-negative duals, for the plans of a domain whose penalty is below the cutoff.
  Underestimate underestimate(const Domain& domain, double cutoff, std::span<const float> row_duals,
                              std::span<const float> limit_duals) const;
  /// A bound from any non-negative duals, in double precision. Nothing that a solver reports is trusted but these.
  Proof safe_bound(const Domain& domain, double cutoff, std::span<const float> row_duals,
                   std::span<const float> limit_duals) const;
};

}  // namespace seedplan
