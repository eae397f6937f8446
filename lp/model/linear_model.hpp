#pragma once

#include <string>
#include <vector>

#include "brachy/problem/problem.hpp"

namespace seedplan {

/// A mixed integer program whose minimum is the lowest penalty. All variables are non-negative.
struct LinearModel {
  struct Variable {
    std::string name;
    double cost = 0;
    double upper = 1;  ///< May be infinite.
    bool integer = false;
  };
  enum class Sense { at_most, at_least };
  struct Row {
    std::string name;
    std::vector<int> variables;
    std::vector<double> coefficients;
    Sense sense = Sense::at_most;
    double right_side = 0;
  };

  /// The problem's columns come first, named x<type * positions + position>.
  std::vector<Variable> variables;
  std::vector<Row> rows;
};

enum class Formulation {
  textbook,  ///< As Gallagher and Lee print it.
  tight,     ///< With clipped coefficients and the smallest big-M of each row.
};

/// `positions` is the length of the case's position list. Throws InputError for an objective that is not linear.
LinearModel make_linear_model(const Problem& problem, int positions, Formulation formulation);

}  // namespace seedplan
