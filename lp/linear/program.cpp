#include "lp/linear/program.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>

#include "lp/model/count_rows.hpp"

namespace seedplan {
namespace {

auto as_vector(std::span<const float> values) {
  return Eigen::Map<const Eigen::VectorXf>(values.data(), std::ssize(values));
}

// An unbounded slack whose rows claim more than its cost would ruin the bound, so those rows' duals are scaled down.
std::vector<double> affordable_duals(const Program& program, std::span<const float> row_duals) {
  const Variables& variables = *program.variables;
  std::vector<double> duals;
  for (const float dual : row_duals) duals.push_back(dual > 0 ? dual : 0);
  if (variables.binary_slacks) return duals;
  std::vector<double> claimed(variables.count());
  for (std::size_t r = 0; r < duals.size(); ++r) {
    for (const Term& term : program.rows[r]->terms) claimed[term.variable] -= duals[r] * term.coefficient;
  }
  for (std::size_t r = 0; r < duals.size(); ++r) {
    double share = 1;
    for (const Term& term : program.rows[r]->terms) {
      if (term.variable >= variables.binaries && claimed[term.variable] > variables.cost[term.variable]) {
        share = std::min(share, variables.cost[term.variable] / claimed[term.variable]);
      }
    }
    duals[r] *= share;
  }
  return duals;
}

}  // namespace

void Row::set_dense(std::span<const double> coefficients) {
  dense.resize(coefficients.size());
  std::ranges::transform(coefficients, dense.begin(), [](double value) {
    // One float ulp down covers the rounding to nearest.
    return static_cast<float>(value - std::abs(value) * 0x1p-23);
  });
}

double Row::violation(std::span<const float> values) const {
  double sum = as_vector(dense).dot(as_vector(values.first(dense.size()))) - right_side;
  for (const Term& term : terms) sum += term.coefficient * values[term.variable];
  return sum;
}

double Program::nonzeros() const {
  std::size_t count = 0;
  for (const auto& row : rows) count += row->dense.size() + row->terms.size();
  return static_cast<double>(count);
}

double Program::objective(std::span<const float> values) const {
  return Eigen::Map<const Eigen::VectorXd>(variables->cost.data(), variables->count())
      .dot(as_vector(values).cast<double>());
}

Underestimate Program::underestimate(const Domain& domain, double cutoff, std::span<const float> row_duals,
                                     std::span<const float> limit_duals) const {
  const std::vector<double> duals = affordable_duals(*this, row_duals);
  std::vector<double> reduced_costs = variables->cost;
  Eigen::Map<Eigen::VectorXd> column_costs(reduced_costs.data(), variables->columns);
  double constant = price_limits(domain, limit_duals, reduced_costs);
  double magnitude = 0;
  for (std::size_t r = 0; r < duals.size(); ++r) {
    if (duals[r] == 0) continue;
    const Row& row = *rows[r];
    if (!row.dense.empty()) column_costs += duals[r] * as_vector(row.dense).cast<double>();
    for (const Term& term : row.terms) reduced_costs[term.variable] += duals[r] * term.coefficient;
    constant -= duals[r] * row.right_side;
    magnitude += duals[r] * std::abs(row.right_side);
  }
  for (int slack = variables->binaries; slack < variables->count(); ++slack) {
    if (reduced_costs[slack] < 0) constant += reduced_costs[slack] * variables->slack_limit(slack, cutoff);
  }
  reduced_costs.resize(variables->binaries);
  return {constant - 1e-11 * magnitude, std::move(reduced_costs)};
}

Proof Program::safe_bound(const Domain& domain, double cutoff, std::span<const float> row_duals,
                          std::span<const float> limit_duals) const {
  const Underestimate under = underestimate(domain, cutoff, row_duals, limit_duals);
  return proof_from(under.constant, under.slopes, domain, cutoff);
}

}  // namespace seedplan
