#pragma once

#include <functional>
#include <vector>

#include "lp/model/linear_model.hpp"

namespace seedplan {

/// Writes a problem's mixed integer program row by row, for the export and for the relaxations alike.
class Formulator {
 public:
  enum class RowKind {
    dose,  ///< A point's lower or upper bound; it has a coefficient for nearly every column.
    link,  ///< One seed alone overdoses the point.
    rule,  ///< An implant rule.
  };
  /// `slack` is the variable that pays for the row, or -1 for a rule.
  using Sink = std::function<void(LinearModel::Row row, RowKind kind, int slack)>;

  Formulator(const Problem& problem, Formulation formulation);

  /// The binaries of a Domain come first. The columns' names are left to the caller.
  const std::vector<LinearModel::Variable>& variables() const { return variables_; }
  /// The variable for a point's miss, or -1 where the miss is free or impossible.
  int under_slack(int point) const { return under_slack_[point]; }
  int over_slack(int point) const { return over_slack_[point]; }

  void point_rows(int point, const Sink& sink) const;
  void rule_rows(const Sink& sink) const;

 private:
  void add_slacks();
  int add_variable(LinearModel::Variable variable);
  LinearModel::Row dose_row(std::string name, int point, double clip_gy) const;
  void lower_row(int point, const Sink& sink) const;
  void upper_row(int point, const Sink& sink) const;
  void big_m_upper_rows(int point, const Sink& sink) const;
  void needle_rows(const Sink& sink) const;
  void strand_rows(const Sink& sink) const;
  void mirror_rows(const Sink& sink) const;

  const Problem& problem_;
  Loss loss_;
  bool tight_;
  std::vector<LinearModel::Variable> variables_;
  std::vector<int> under_slack_;
  std::vector<int> over_slack_;
};

}  // namespace seedplan
