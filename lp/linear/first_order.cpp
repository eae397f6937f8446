#include "lp/linear/first_order.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "brachy/base/random.hpp"
#include "lp/linear/kernels.hpp"
#include "lp/linear/multipliers.hpp"

namespace seedplan {
namespace {

// About half the rows are slack at any time, so steps may be longer than the full curvature allows.
constexpr float kActiveShare = 0.7F;

RelaxedPoint within(RelaxedPoint point, const Program& program, const Domain& domain, double cutoff) {
  const Variables& variables = *program.variables;
  point.values.resize(variables.count());
  point.row_duals.resize(program.rows.size());
  for (int binary = 0; binary < variables.binaries; ++binary) {
    if (!domain.is_free(binary)) point.values[binary] = static_cast<float>(domain.state[binary]);
  }
  for (int slack = variables.binaries; slack < variables.count(); ++slack) {
    point.values[slack] = std::min(point.values[slack], static_cast<float>(variables.slack_limit(slack, cutoff)));
  }
  return point;
}

}  // namespace

FirstOrderMatrix::FirstOrderMatrix(Program program)
    : program_(std::move(program)),
      slot_of_row_(program_.rows.size()),
      row_scale_(program_.rows.size()),
      curvature_(program_.variables->count(), 1e-20F) {
  fill_dense();
  fill_sparse();
}

void FirstOrderMatrix::fill_dense() {
  const int columns = program_.variables->columns;
  std::vector<int> dense_rows;
  for (int r = 0; r < std::ssize(program_.rows); ++r) {
    row_scale_[r] = static_cast<float>(std::sqrt(program_.rows[r]->stiffness));
    if (program_.rows[r]->dense.empty()) continue;
    slot_of_row_[r] = static_cast<int>(dense_rows.size());
    dense_rows.push_back(r);
  }
  dense_slots_ = round_up(static_cast<int>(dense_rows.size()), kFloatLanes);
  dense_.resize(static_cast<std::size_t>(dense_slots_) * columns);
  // One cache line of each column at a time.
  const std::vector<float> padding(columns);
  for (int first = 0; first < dense_slots_; first += kFloatLanes) {
    std::array<const float*, kFloatLanes> source{};
    std::array<float, kFloatLanes> scale{};
    for (int i = 0; i < kFloatLanes; ++i) {
      const bool real = first + i < std::ssize(dense_rows);
      source[i] = real ? program_.rows[dense_rows[first + i]]->dense.data() : padding.data();
      scale[i] = real ? row_scale_[dense_rows[first + i]] : 0;
    }
    for (int j = 0; j < columns; ++j) {
      float* out = &dense_[static_cast<std::size_t>(j) * dense_slots_ + first];
      float squares = 0;
      for (int i = 0; i < kFloatLanes; ++i) {
        out[i] = scale[i] * source[i][j];
        squares += out[i] * out[i];
      }
      curvature_[j] += kActiveShare * squares;
    }
  }
  const float mean =
      std::accumulate(curvature_.begin(), curvature_.begin() + columns, 0.0F) / static_cast<float>(columns);
  count_stiffness_ = std::max(0.2F * mean, 1e-6F);
}

void FirstOrderMatrix::fill_sparse() {
  slots_ = dense_slots_;
  entry_start_.assign(curvature_.size() + 1, 0);
  for (std::size_t r = 0; r < program_.rows.size(); ++r) {
    const Row& row = *program_.rows[r];
    if (row.dense.empty()) slot_of_row_[r] = slots_++;
    if (row.stiffness == 0) row_scale_[r] = std::sqrt(count_stiffness_);
    for (const Term& term : row.terms) ++entry_start_[term.variable + 1];
  }
  slots_ = round_up(slots_, kFloatLanes);
  std::partial_sum(entry_start_.begin(), entry_start_.end(), entry_start_.begin());
  entries_.resize(entry_start_.back());
  std::vector<int> next = entry_start_;
  for (std::size_t r = 0; r < program_.rows.size(); ++r) {
    for (const Term& term : program_.rows[r]->terms) {
      const float coefficient = row_scale_[r] * static_cast<float>(term.coefficient);
      entries_[next[term.variable]++] = {slot_of_row_[r], coefficient};
      curvature_[term.variable] += coefficient * coefficient;
    }
  }
}

FirstOrderRun::FirstOrderRun(const FirstOrderMatrix& matrix, const Domain& domain, double cutoff, RelaxedPoint start,
                             int sweeps)
    : matrix_(matrix),
      domain_(domain),
      cutoff_(cutoff),
      sweeps_(sweeps),
      point_(within(std::move(start), matrix.program_, domain, cutoff)),
      counts_(domain, point_.values, point_.limit_duals, matrix.count_stiffness_),
      order_(domain.with(Fixed::free, matrix.program_.variables->binaries)),
      free_binaries_(order_.size()),
      cost_(matrix.program_.variables->cost.begin(), matrix.program_.variables->cost.end()),
      upper_(point_.values.size(), 1),
      pull_(matrix.slots_, 0.0F),
      duals_(matrix.slots_, 0.0F),
      mean_duals_(matrix.slots_, 0.0F),
      mean_limit_duals_(domain.limits.size()) {
  const Program& program = matrix.program_;
  for (std::size_t r = 0; r < program.rows.size(); ++r) {
    const int slot = matrix.slot_of_row_[r];
    duals_[slot] = point_.row_duals[r] / matrix.row_scale_[r];
    pull_[slot] = duals_[slot] - matrix.row_scale_[r] * static_cast<float>(program.rows[r]->right_side);
  }
  for (int variable = 0; variable < program.variables->count(); ++variable) {
    if (variable >= program.variables->binaries) {
      upper_[variable] = static_cast<float>(program.variables->slack_limit(variable, cutoff));
      if (matrix.entries(variable).empty()) {
        point_.values[variable] = 0;
      } else {
        order_.push_back(variable);
      }
    }
    if (point_.values[variable] != 0) add_to_rows(variable, point_.values[variable]);
  }
}

void FirstOrderRun::add_costs(std::span<const double> costs) {
  for (std::size_t column = 0; column < costs.size(); ++column) cost_[column] += static_cast<float>(costs[column]);
}

void FirstOrderRun::add_to_rows(int variable, float step) {
  if (variable < matrix_.program_.variables->columns) {
    lp_kernels().add_scaled(step, matrix_.column(variable), pull_.data(), matrix_.dense_slots_);
  }
  for (const auto& entry : matrix_.entries(variable)) pull_[entry.slot] += step * entry.coefficient;
}

struct FirstOrderRun::Steps {
  bool is_column(int variable) const { return variable < variables.columns; }
  float newton_step(int variable) const {
    float slope = run.cost_[variable];
    float curvature = matrix.curvature_[variable];
    if (is_column(variable)) {
      slope += kernels.dot_positive(matrix.column(variable), run.pull_.data(), matrix.dense_slots_) +
               run.counts_.gradient(variable);
      curvature += run.counts_.curvature(variable);
    }
    for (const auto& entry : matrix.entries(variable))
      slope += entry.coefficient * std::max(run.pull_[entry.slot], 0.0F);
    return slope / curvature;
  }
  float upper(int variable) const { return run.upper_[variable]; }
  void shift(int variable, float step) {
    run.add_to_rows(variable, step);
    if (is_column(variable)) run.counts_.shift(variable, step);
  }
  void update_duals() {
    const float share = share_in_mean(run.sweeps_done_, run.sweeps_);
    kernels.update_duals(
        {matrix.slots_, run.pull_.data(), run.duals_.data(), run.mean_duals_.data(), std::numeric_limits<float>::max()},
        share);
    run.counts_.update_duals();
    for (std::size_t i = 0; i < run.mean_limit_duals_.size(); ++i) {
      run.mean_limit_duals_[i] += share * run.point_.limit_duals[i];
    }
    run.share_averaged_ += share;
  }

  FirstOrderRun& run;
  const FirstOrderMatrix& matrix = run.matrix_;
  const Variables& variables = *matrix.program_.variables;
  const LpKernels& kernels = lp_kernels();
};

void FirstOrderRun::sweep(WorkMeter& meter) {
  // A fixed order can cycle.
  Random(sweeps_done_).shuffle(std::span(order_).first(free_binaries_));
  Steps steps{*this};
  const auto in_order = [&](int turn) { return order_[turn]; };
  sweep_multipliers(steps, static_cast<int>(order_.size()), in_order, point_.values);
  ++sweeps_done_;
  meter.charge(static_cast<double>(free_binaries_) * (40 + 0.4 * matrix_.dense_slots_) +
               3.0 * static_cast<double>(matrix_.entries_.size()) + 20.0 * static_cast<double>(order_.size()));
}

std::vector<float> FirstOrderRun::by_row(std::span<const float> by_slot, float factor) const {
  std::vector<float> duals(matrix_.slot_of_row_.size());
  for (std::size_t r = 0; r < duals.size(); ++r) {
    duals[r] = by_slot[matrix_.slot_of_row_[r]] * matrix_.row_scale_[r] * factor;
  }
  return duals;
}

Proof FirstOrderRun::proof(WorkMeter& meter) const {
  if (share_averaged_ == 0) return {};
  const Underestimate under = underestimate(meter);
  return proof_from(under.constant, under.slopes, domain_, cutoff_);
}

Underestimate FirstOrderRun::underestimate(WorkMeter& meter) const {
  const float factor = share_averaged_ > 0 ? 1 / share_averaged_ : 0;
  std::vector<float> limit_duals = mean_limit_duals_;
  for (float& dual : limit_duals) dual *= factor;
  meter.charge(matrix_.program_.nonzeros());
  return matrix_.program_.underestimate(domain_, cutoff_, by_row(mean_duals_, factor), limit_duals);
}

RelaxedPoint FirstOrderRun::point() const {
  RelaxedPoint point = point_;
  point.row_duals = by_row(duals_, 1);
  return point;
}

}  // namespace seedplan
