#include "lp/linear/row_pool.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lp/linear/clp_solver.hpp"
#include "lp/model/formulation.hpp"

namespace seedplan {
namespace {

constexpr int kMostIdleRounds = 6;

Row converted(const LinearModel::Row& source, bool has_dense_part, int columns) {
  const double sign = source.sense == LinearModel::Sense::at_most ? 1 : -1;
  std::vector<double> dense(has_dense_part ? columns : 0);
  Row row;
  for (std::size_t i = 0; i < source.variables.size(); ++i) {
    if (source.variables[i] < std::ssize(dense)) {
      dense[source.variables[i]] = sign * source.coefficients[i];
    } else {
      row.terms.push_back({source.variables[i], sign * source.coefficients[i]});
    }
  }
  row.set_dense(dense);
  row.right_side = sign * source.right_side;
  return row;
}

Variables variables_of(const Formulator& formulator, const Problem& problem) {
  Variables variables{problem.columns(), binary_count(problem.layout()), problem.objective().traits().counts_misses};
  for (const LinearModel::Variable& variable : formulator.variables()) variables.cost.push_back(variable.cost);
  for (int point = 0; point < problem.points(); ++point) {
    variables.under_slack.push_back(formulator.under_slack(point));
    variables.over_slack.push_back(formulator.over_slack(point));
  }
  return variables;
}

}  // namespace

double row_stiffness(Loss loss, double weight, double miss_size, const Scales& scales) {
  // A heavy row as stiff as its weight would freeze the seeds around it.
  const double felt = std::min({weight, std::sqrt(weight * scales.weight), 10 * scales.weight});
  return 1.6 * felt / (traits_of(loss).counts_misses ? miss_size * miss_size : miss_size);
}

RowPool::RowPool(const Problem& problem, WorkMeter& meter) {
  const Formulator formulator(problem, Formulation::tight);
  variables_ = std::make_shared<const Variables>(variables_of(formulator, problem));
  lower_row_of_slack_.assign(variables_->count(), -1);
  const Scales scales = scales_of(problem.objective());
  const Loss loss = problem.objective().loss;
  // In the maximum norm all rows share one slack, and with it one unit of dual.
  const double shared = traits_of(loss).takes_worst ? 10.0 / problem.points() : 1;
  double needed_gy = 0;
  double offered_gy = 1e-30;
  const Formulator::Sink keep = [&](const LinearModel::Row& source, Formulator::RowKind kind, int slack) {
    const bool is_dose = kind == Formulator::RowKind::dose;
    Row row = converted(source, is_dose, problem.columns());
    if (slack >= 0) {
      const double weight = traits_of(loss).takes_worst ? scales.weight : variables_->cost[slack];
      row.stiffness = row_stiffness(loss, weight, is_dose ? scales.dose_gy : 1, scales) * shared;
    }
    if (is_dose && source.sense == LinearModel::Sense::at_least) {
      lower_row_of_slack_[slack] = static_cast<int>(entries_.size());
      needed_gy += source.right_side;
      for (const float coefficient : row.dense) offered_gy -= coefficient;
    }
    meter.charge(20.0 * static_cast<double>(source.variables.size()));
    entries_.push_back({std::make_shared<const Row>(std::move(row))});
  };
  formulator.rule_rows(keep);
  for (int point = 0; point < problem.points() && !meter.interrupted(); ++point) formulator.point_rows(point, keep);
  even_start_.values.resize(variables_->count());
  std::fill_n(even_start_.values.begin(), variables_->binaries, std::min(needed_gy / offered_gy, 1.0));
}

void RowPool::add_cut(Row cut) { entries_.push_back({std::make_shared<const Row>(std::move(cut)), true}); }

void RowPool::replace_lower_row(int point, Row row) {
  const int entry = lower_row_of_slack_[variables_->under_slack[point]];
  if (entry >= 0) entries_[entry].row = std::make_shared<const Row>(std::move(row));
}

Program RowPool::next_program(RelaxedPoint& point, WorkMeter& meter) {
  Program program{variables_, {}};
  std::vector<float> duals;
  std::vector<std::uint8_t> basis = point.basis;
  if (!basis.empty()) basis.resize(variables_->count());
  for (Entry& entry : entries_) {
    const Row& row = *entry.row;
    const int last = std::exchange(entry.index_in_program, -1);
    const float dual = last >= 0 ? point.row_duals[last] : 0;
    // Formulation rows stay while they are close, because the next solution and the tree's nodes will differ.
    const double reach = entry.is_cut ? 0 : 0.25 * std::abs(row.right_side);
    const bool cheap = row.dense.empty() && !entry.is_cut;
    const bool wanted = cheap || dual > 0 || row.violation(point.values) > -reach;
    entry.idle_rounds = wanted ? 0 : entry.idle_rounds + 1;
    meter.charge(30 + 0.5 * static_cast<double>(row.dense.size()));
    if (!wanted) continue;
    entry.index_in_program = static_cast<int>(program.rows.size());
    program.rows.push_back(entry.row);
    duals.push_back(dual);
    if (!basis.empty()) basis.push_back(last >= 0 ? point.basis[variables_->count() + last] : kBasicStatus);
  }
  std::erase_if(entries_, [](const Entry& entry) { return entry.is_cut && entry.idle_rounds > kMostIdleRounds; });
  point.row_duals = std::move(duals);
  point.basis = std::move(basis);
  return program;
}

}  // namespace seedplan
