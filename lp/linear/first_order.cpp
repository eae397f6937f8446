#include "lp/linear/first_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brachy/base/random.hpp"
#include "lp/linear/kernels.hpp"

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
      free_binaries_(domain.with(Fixed::free, matrix.program_.variables->binaries)),
      upper_(point_.values.size(), 1),
      pull_(matrix.slots_, 0.0F),
      duals_(matrix.slots_),
      dual_sum_(matrix.slots_),
      limit_dual_sum_(domain.limits.size()) {
  const Program& program = matrix.program_;
  for (std::size_t r = 0; r < program.rows.size(); ++r) {
    const int slot = matrix.slot_of_row_[r];
    duals_[slot] = point_.row_duals[r] / matrix.row_scale_[r];
    pull_[slot] = duals_[slot] - matrix.row_scale_[r] * static_cast<float>(program.rows[r]->right_side);
  }
  for (int variable = 0; variable < program.variables->count(); ++variable) {
    if (variable >= program.variables->binaries) {
      upper_[variable] = static_cast<float>(program.variables->slack_limit(variable, cutoff));
    }
    if (point_.values[variable] != 0) shift(variable, point_.values[variable]);
  }
}

void FirstOrderRun::shift(int variable, float step) {
  if (variable < matrix_.program_.variables->columns) {
    lp_kernels().add_scaled(step, matrix_.column(variable), pull_.data(), matrix_.dense_slots_);
  }
  for (const auto& entry : matrix_.entries(variable)) pull_[entry.slot] += step * entry.coefficient;
}

void FirstOrderRun::descend(int variable) {
  const Variables& variables = *matrix_.program_.variables;
  auto slope = static_cast<float>(variables.cost[variable]);
  float curvature = matrix_.curvature_[variable];
  const bool is_column = variable < variables.columns;
  if (is_column) {
    slope += lp_kernels().dot_positive(matrix_.column(variable), pull_.data(), matrix_.dense_slots_) +
             counts_.gradient(variable);
    curvature += counts_.curvature(variable);
  }
  for (const auto& entry : matrix_.entries(variable)) slope += entry.coefficient * std::max(pull_[entry.slot], 0.0F);
  float& value = point_.values[variable];
  const float next = std::clamp(value - slope / curvature, 0.0F, upper_[variable]);
  if (next == value) return;
  shift(variable, next - value);
  if (is_column) counts_.shift(variable, next - value);
  value = next;
}

void FirstOrderRun::sweep(WorkMeter& meter) {
  // A fixed order can cycle.
  Random(sweeps_done_).shuffle(free_binaries_);
  for (const int binary : free_binaries_) descend(binary);
  const Variables& variables = *matrix_.program_.variables;
  for (int slack = variables.binaries; slack < variables.count(); ++slack) descend(slack);

  counts_.update_duals();
  const float share = 2 * ++sweeps_done_ > sweeps_ ? 1 : 0;
  averaged_ += static_cast<int>(share);
  for (int slot = 0; slot < matrix_.slots_; ++slot) {
    const float dual = std::max(pull_[slot], 0.0F);
    pull_[slot] += dual - duals_[slot];
    duals_[slot] = dual;
    dual_sum_[slot] += share * dual;
  }
  for (std::size_t i = 0; i < limit_dual_sum_.size(); ++i) limit_dual_sum_[i] += share * point_.limit_duals[i];
  meter.charge(static_cast<double>(free_binaries_.size()) * (40 + 0.4 * matrix_.dense_slots_) +
               3.0 * static_cast<double>(matrix_.entries_.size()) + 20.0 * variables.count());
}

std::vector<float> FirstOrderRun::by_row(std::span<const float> by_slot, float factor) const {
  std::vector<float> duals(matrix_.slot_of_row_.size());
  for (std::size_t r = 0; r < duals.size(); ++r) {
    duals[r] = by_slot[matrix_.slot_of_row_[r]] * matrix_.row_scale_[r] * factor;
  }
  return duals;
}

Proof FirstOrderRun::proof(WorkMeter& meter) const {
  if (averaged_ == 0) return {};
  const float factor = 1 / static_cast<float>(averaged_);
  std::vector<float> limit_duals = limit_dual_sum_;
  for (float& dual : limit_duals) dual *= factor;
  meter.charge(matrix_.program_.nonzeros());
  return matrix_.program_.safe_bound(domain_, cutoff_, by_row(dual_sum_, factor), limit_duals);
}

RelaxedPoint FirstOrderRun::point() const {
  RelaxedPoint point = point_;
  point.row_duals = by_row(duals_, 1);
  return point;
}

}  // namespace seedplan
