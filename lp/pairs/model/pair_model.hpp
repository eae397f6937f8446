#pragma once

#include <span>
#include <utility>
#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/model/domain.hpp"

namespace seedplan {

/// A 0-1 variable: a seed with any mirror twin, or the fact that a needle is not used.
struct PairVariable {
  std::vector<int> binaries;
  int seeds = 0;  ///< 0 for a needle, whose binaries take the opposite value.
  double cost = 0;
  double usual_value = 0;
  std::vector<int> conflicts;  ///< Variables that are never 1 together with this one.
};

/// A point's dose or a rule's count, which costs `under` for each unit below `lower` and `over` above `upper`.
struct PairRow {
  double lower = 0;
  double upper = 0;
  double under = 0;
  double over = 0;
  double stiffness = 1;       ///< The row's step size, against an ordinary point's.
  double far_unit = 1;        ///< About how far the row's value strays.
  double toll = 0;            ///< A coefficient that about most_seeds seeds exceed; any value is valid.
  std::vector<int> favoured;  ///< These come first in its near set.
  /// The value is less by 1 for each of these pairs of favoured variables that are both 1.
  std::vector<std::pair<int, int>> links;
};

/// A problem as the pair relaxation sees it. The value of a plan is the sum of the rows' costs, of `squares`, and of
/// its needle and seed costs. Rules are rows that cost nothing where they are met. Any thread may read it.
struct PairModel {
  /// Holds for the plans below the cutoff. The problem must suit it, and outlive it.
  PairModel(const Problem& source, double cutoff, WorkMeter& meter);

  /// Whether the relaxation covers the problem's loss.
  static bool suits(const Problem& problem);
  /// The size of the matrix, known before it is built.
  static int count_variables(const Layout& layout);
  static int near_size_for(int variables);

  int size() const { return static_cast<int>(variables.size()); }
  std::span<const double> coefficients_of(int row) const {
    return std::span(coefficients).subspan(row * variables.size(), variables.size());
  }
  /// A plan's value is at most value_of(its penalty), given the cost_factor of any bound on that penalty.
  double value_of(double penalty) const;
  double penalty_of(double value) const;
  double cost_factor(double known_bound) const;

  const Problem& problem;
  bool squared;     ///< The value stands for the square of the penalty.
  double unit = 1;  ///< The penalty, or its square, of a value of 1.
  int near_size = 0;
  std::vector<PairVariable> variables;
  std::vector<int> variable_of;  ///< For each binary; -1 for a needle that has no variable.
  std::vector<PairRow> rows;
  std::vector<double> coefficients;  ///< Of each row and variable; none is negative.
  std::vector<double> squares;       ///< A symmetric form over (1, x), or empty.
  double fixed_cost = 0;
  int most_seeds = 0;           ///< Proved for the plans below the cutoff.
  double matrix_stiffness = 1;  ///< The step size of the matrix, against an ordinary point's.
};

/// The most seeds that a plan with a value below `most_value` can have, by the rows' upper bounds. Clp finds the
/// multipliers; the limit is recomputed from them, and is valid whatever they are.
int proved_seed_limit(const PairModel& model, double most_value, WorkMeter& meter);

}  // namespace seedplan
