#include "lp/linear/clp_solver.hpp"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <CoinError.hpp>

#include <algorithm>
#include <cmath>

namespace seedplan {
namespace {

static_assert(kBasicStatus == ClpSimplex::basic);

constexpr double kViolated = 1e-6;

// Clp's own limit counts the CPU time of the whole process, so it is stopped from here.
class StopHandler : public ClpEventHandler {
 public:
  StopHandler(WorkMeter& meter, double work_per_iteration, double last_work)
      : meter_(&meter), work_per_iteration_(work_per_iteration), last_work_(last_work) {}

  int event(Event which) override {
    if (which != endOfIteration) return -1;
    meter_->charge(work_per_iteration_);
    return meter_->interrupted() || meter_->spent() > last_work_ ? 0 : -1;
  }
  ClpEventHandler* clone() const override { return new StopHandler(*this); }

 private:
  WorkMeter* meter_;
  double work_per_iteration_;
  double last_work_;
};

// The part of a program that Clp sees: some rows, and the variables that can move in them. A fresh model for each
// solve makes the result independent of what the thread solved before.
class SmallModel {
 public:
  SmallModel(const Program& program, const Domain& domain, double cutoff, const std::vector<int>& rows,
             const RelaxedPoint& point)
      : program_(program), variables_(*program.variables), domain_(domain), rows_(rows), cutoff_(cutoff) {
    local_of_.assign(variables_.count(), -1);
    for (int binary = 0; binary < variables_.binaries; ++binary) {
      // A fixed column that is basic stays, so that the parent's basis remains a basis.
      if (domain.is_free(binary) || point.basis[binary] == kBasicStatus) local(binary);
    }
    for (const int r : rows) add_row(*program.rows[r]);
    for (const CountLimit& limit : domain.limits) add_limit(limit);
    load(point);
  }

  /// False where Clp stopped early.
  bool solve(double last_work, WorkMeter& meter) {
    const auto nonzeros = static_cast<double>(elements_.size());
    const auto size = static_cast<double>(std::min<std::size_t>(row_upper_.size(), variables_.columns));
    meter.charge(1e5 + 150 * nonzeros);
    const StopHandler handler(meter, 3000 + 1.5 * nonzeros + 5 * size * size, last_work);
    clp_.passInEventHandler(&handler);
    clp_.dual();
    return clp_.isProvenOptimal();
  }

  int iterations() const { return clp_.numberIterations(); }

  void read(RelaxedPoint& point) const {
    for (int variable = 0; variable < variables_.count(); ++variable) {
      const int column = local_of_[variable];
      const bool on = variable < variables_.binaries && domain_.is_on(variable);
      point.values[variable] = column >= 0 ? static_cast<float>(clp_.getColSolution()[column]) : (on ? 1.0F : 0.0F);
      point.basis[variable] = column >= 0 ? clp_.getColumnStatus(column) : ClpSimplex::atLowerBound;
    }
    std::ranges::fill(point.row_duals, 0.0F);
    int row = 0;
    for (const int r : rows_) {
      point.row_duals[r] = static_cast<float>(-clp_.getRowPrice()[row]);
      point.basis[variables_.count() + r] = clp_.getRowStatus(row++);
    }
    for (std::size_t i = 0; i < domain_.limits.size(); ++i) {
      point.limit_duals[i] = static_cast<float>(-clp_.getRowPrice()[row]);
      point.basis[variables_.count() + program_.rows.size() + i] = clp_.getRowStatus(row++);
    }
  }

 private:
  int add_column(double lower, double upper, double cost) {
    column_lower_.push_back(lower);
    column_upper_.push_back(upper);
    cost_.push_back(cost);
    return static_cast<int>(cost_.size()) - 1;
  }

  int local(int variable) {
    if (local_of_[variable] >= 0) return local_of_[variable];
    const bool binary = variable < variables_.binaries;
    const double upper = binary ? (domain_.state[variable] == Fixed::off ? 0 : 1)
                                : std::min(variables_.slack_limit(variable, cutoff_), COIN_DBL_MAX);
    return local_of_[variable] =
               add_column(binary && domain_.is_on(variable) ? 1 : 0, upper, variables_.cost[variable]);
  }

  // Returns the term's value where its variable is fixed and left out.
  double add_term(int variable, double coefficient) {
    if (variable < variables_.binaries && local_of_[variable] < 0) return domain_.is_on(variable) ? coefficient : 0;
    if (coefficient != 0) add_element(local(variable), coefficient);
    return 0;
  }

  void add_element(int column, double coefficient) {
    indices_.push_back(column);
    elements_.push_back(coefficient);
  }

  // Every row may be broken at a price above the cutoff. The model is then always feasible, so its duals also prove
  // infeasibility and no ray has to be trusted.
  void add_elastic(double sign, double miss_size) {
    const double price = std::min(100 * (cutoff_ + 1) / miss_size, 1e12);
    add_element(add_column(0, COIN_DBL_MAX, price), sign);
  }

  void end_row(double lower, double upper) {
    row_lower_.push_back(lower);
    row_upper_.push_back(upper);
    starts_.push_back(static_cast<CoinBigIndex>(elements_.size()));
  }

  void add_row(const Row& row) {
    double fixed = 0;
    bool has_slack = false;
    for (int column = 0; column < std::ssize(row.dense); ++column) fixed += add_term(column, row.dense[column]);
    for (const Term& term : row.terms) {
      fixed += add_term(term.variable, term.coefficient);
      has_slack |= term.variable >= variables_.binaries && variables_.binary_slacks &&
                   variables_.slack_limit(term.variable, cutoff_) > 0;
    }
    if (!has_slack) add_elastic(-1, std::max(std::abs(row.right_side), 1.0));
    end_row(-COIN_DBL_MAX, row.right_side - fixed);
  }

  void add_limit(const CountLimit& limit) {
    double fixed = 0;
    for (const int column : limit.columns) fixed += add_term(column, 1);
    add_elastic(1, 1);
    add_elastic(-1, 1);
    end_row(limit.least - fixed, limit.most - fixed);
  }

  void load(const RelaxedPoint& point) {
    const int columns = static_cast<int>(cost_.size());
    const int rows = static_cast<int>(row_upper_.size());
    const CoinPackedMatrix matrix(false, columns, rows, starts_.back(), elements_.data(), indices_.data(),
                                  starts_.data(), nullptr);
    clp_.setLogLevel(0);
    clp_.loadProblem(matrix, column_lower_.data(), column_upper_.data(), cost_.data(), row_lower_.data(),
                     row_upper_.data());
    clp_.createStatus();
    const auto status = [&](std::size_t index) { return static_cast<ClpSimplex::Status>(point.basis[index]); };
    for (int variable = 0; variable < variables_.count(); ++variable) {
      const int column = local_of_[variable];
      if (column < 0) continue;
      // A variable that an earlier node had fixed may be free here.
      const bool keeps = status(variable) == ClpSimplex::basic || status(variable) == ClpSimplex::atUpperBound;
      clp_.setColumnStatus(column, keeps ? status(variable) : ClpSimplex::atLowerBound);
    }
    int row = 0;
    for (const int r : rows_) clp_.setRowStatus(row++, status(variables_.count() + r));
    for (std::size_t i = 0; i < domain_.limits.size(); ++i) {
      const ClpSimplex::Status last = status(variables_.count() + program_.rows.size() + i);
      clp_.setRowStatus(row++, last == ClpSimplex::isFixed ? ClpSimplex::atUpperBound : last);
    }
  }

  const Program& program_;
  const Variables& variables_;
  const Domain& domain_;
  const std::vector<int>& rows_;
  double cutoff_;
  std::vector<int> local_of_;
  std::vector<double> column_lower_, column_upper_, cost_, row_lower_, row_upper_, elements_;
  std::vector<int> indices_;
  std::vector<CoinBigIndex> starts_{0};
  ClpSimplex clp_;
};

RelaxedPoint sized_for(RelaxedPoint point, const Program& program, const Domain& domain) {
  const std::size_t variables = program.variables->count();
  point.values.resize(variables);
  point.row_duals.resize(program.rows.size());
  point.limit_duals.resize(domain.limits.size());
  if (point.basis.empty()) point.basis.assign(variables, ClpSimplex::atLowerBound);
  point.basis.resize(variables + program.rows.size() + domain.limits.size(), kBasicStatus);
  return point;
}

// Returns whether any row was added.
bool add_violated_rows(const Program& program, const RelaxedPoint& point, std::vector<int>& rows) {
  std::vector<bool> present(program.rows.size());
  for (const int r : rows) present[r] = true;
  const std::size_t before = rows.size();
  for (int r = 0; r < std::ssize(program.rows); ++r) {
    const Row& row = *program.rows[r];
    if (!present[r] && row.violation(point.values) > kViolated * (1 + std::abs(row.right_side))) rows.push_back(r);
  }
  return rows.size() > before;
}

}  // namespace

ClpOutcome solve_with_clp(const Program& program, const Domain& domain, double cutoff, double most_work,
                          RelaxedPoint& point, WorkMeter& meter) {
  const double last_work = meter.spent() + most_work;
  RelaxedPoint current = sized_for(point, program, domain);
  std::vector<int> rows;
  for (int r = 0; r < std::ssize(program.rows); ++r) {
    if (current.row_duals[r] > 0 || current.basis[program.variables->count() + r] != kBasicStatus) rows.push_back(r);
  }
  add_violated_rows(program, current, rows);
  ClpOutcome outcome;
  try {
    do {
      if (meter.interrupted()) return outcome;
      SmallModel model(program, domain, cutoff, rows, current);
      const bool optimal = model.solve(last_work, meter);
      outcome.iterations += model.iterations();
      model.read(current);
      Proof proof = program.safe_bound(domain, cutoff, current.row_duals, current.limit_duals);
      meter.charge(program.nonzeros());
      if (proof.bound > outcome.proof.bound) outcome.proof = std::move(proof);
      if (!optimal) return outcome;
    } while (outcome.proof.bound < cutoff && add_violated_rows(program, current, rows));
  } catch (const CoinError&) {
    return outcome;
  }
  outcome.solved = true;
  point = std::move(current);
  return outcome;
}

}  // namespace seedplan
