#include "lp/linear/clipped_bound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "lp/linear/multipliers.hpp"

namespace seedplan {
namespace {

// Higher powers overflow a float. A larger q-norm is bounded through this one.
constexpr double kLargestExponent = 8;
constexpr float kUncapped = 1e15F;

double power(double base, double exponent) {
  if (exponent == 0) return 1;
  return exponent == 2 ? base * base : std::pow(base, exponent);
}

}  // namespace

ClippedBound::ClippedBound(const ClippedMatrix& matrix)
    : matrix_(matrix),
      kernels_(lp_kernels()),
      loss_(matrix.problem.objective().loss),
      unit_(matrix.scales.weight * (traits_of(loss_).counts_misses ? 1 : matrix.scales.dose_gy)),
      column_work_(15 + 0.25 * matrix.points),
      fixed_dose_(matrix.points, 0.0F),
      cost_(matrix.problem.columns()),
      curvature_(matrix.problem.columns()) {
  if (traits_of(loss_).is_norm) {
    const double q =
        traits_of(loss_).takes_worst ? std::numeric_limits<double>::infinity() : matrix.problem.objective().q;
    exponent_ = std::min(q, kLargestExponent);
    unit_ *= std::pow(matrix.points, 1 / q - 1 / exponent_);
  }
  for (AlignedVector<float>* row_values :
       {&right_side_, &clip_, &stiffness_, &cap_, &base_, &residual_, &multiplier_}) {
    row_values->assign(matrix.weight.size(), 0.0F);
  }
  rows_ = {matrix.points, clip_.data(),     stiffness_.data(), cap_.data(),
           base_.data(),  residual_.data(), multiplier_.data()};
  // A heavy row as stiff as its weight would freeze the seeds around it.
  for (const float weight : matrix.weight) {
    usual_stiffness_.push_back(1.6F * std::min({weight, std::sqrt(weight), 30.0F}));
  }
}

double ClippedBound::from_penalty(double penalty) const {
  const double value = (penalty - fixed_cost_) / unit_;
  return (exponent_ == 1 ? value : power(std::max(value, 0.0), exponent_)) * (1 + rounding_);
}

double ClippedBound::to_penalty(double value) const {
  value = std::max(value, 0.0) / (1 + rounding_);
  return fixed_cost_ + unit_ * (exponent_ == 1 ? value : std::pow(value, 1 / exponent_));
}

void ClippedBound::set_linear_rows() {
  const int points = matrix_.points;
  for (int p = 0; p < points; ++p) {
    if (right_side_[p] < 0) constant_ -= matrix_.weight[p] * std::exchange(right_side_[p], 0);
  }
  std::ranges::copy(matrix_.weight, cap_.begin());
  std::ranges::copy(usual_stiffness_, stiffness_.begin());
}

// A miss is at least the share of the needed dose that is missing. An overdose is charged to the point's closest seed
// where that seed alone causes it. A bound whose weight reaches the cutoff is a hard row.
void ClippedBound::set_count_rows(const Domain& domain, double cutoff) {
  const int points = matrix_.points;
  const double hard_weight = from_penalty(cutoff);
  for (int over = 0, under = points; over < points; ++over, ++under) {
    const float weight = matrix_.weight[over];
    const bool missed = right_side_[over] < 0;
    cap_[over] = !missed && weight >= hard_weight ? weight : 0;
    const int closest = matrix_.hottest_column[over];
    if (missed) {
      constant_ += weight;
    } else if (domain.is_free(closest) && matrix_.column(closest)[over] > right_side_[over]) {
      cost_[closest] += weight;
    }
    cap_[under] = clip_[under] > 0 ? std::min(matrix_.weight[under] / clip_[under], kUncapped) : 0;
    stiffness_[over] = cap_[over] > 0 ? usual_stiffness_[over] : 0;
    stiffness_[under] = usual_stiffness_[under];
  }
}

// The cost of an overdose is superadditive, so each seed pays for its own excess and the row for the rest.
void ClippedBound::set_power_rows() {
  const int points = matrix_.points;
  for (int p = 0; p < points; ++p) {
    if (clip_[p] == 0) clip_[p] = kUncapped;
  }
  for (const int column : free_) {
    const float* dose = matrix_.column(column);
    for (int p = 0; p < points; ++p) {
      if (dose[p] > clip_[p]) cost_[column] += power(matrix_.weight[p] * (dose[p] - clip_[p]), exponent_);
    }
  }
  std::ranges::fill(cap_, 0.0F);
  std::ranges::fill(base_, 0.0F);
  // Steps sized for a miss of half the prescription stay stable wherever the descent goes.
  std::ranges::fill(residual_, 0.5F);
  fit_power_slopes();
}

// Makes each multiplier the derivative of its row's cost at the present residual.
void ClippedBound::fit_power_slopes() {
  for (std::size_t row = 0; row < stiffness_.size(); ++row) {
    const double weight = matrix_.weight[row];
    const double miss = weight * std::max(residual_[row], 0.1F);
    const double slope = weight > 0 ? exponent_ * weight * weight * power(miss, exponent_ - 2) : 0;
    stiffness_[row] = static_cast<float>(std::min<double>(slope, kUncapped));
  }
}

// Costs that the fixings have settled stay outside the relaxation. A needle still undecided is paid for in equal
// parts by its free seeds.
void ClippedBound::price_needles(const Domain& domain) {
  const Layout& layout = matrix_.problem.layout();
  const double per_penalty = exponent_ == 1 ? 1 / unit_ : 0;
  for (const int column : free_) cost_[column] = layout.seed_cost * per_penalty;
  for (int needle = 0; layout.needle_cost > 0 && needle < layout.needle_count(); ++needle) {
    if (domain.is_on(layout.columns() + needle)) {
      fixed_cost_ += layout.needle_cost;
    } else if (const int places = domain.count(layout.needles[needle], Fixed::free); places > 0) {
      for (const int column : layout.needles[needle]) cost_[column] += layout.needle_cost * per_penalty / places;
    }
  }
}

void ClippedBound::set_rows(const Domain& domain, double cutoff) {
  const int points = matrix_.points;
  const Layout& layout = matrix_.problem.layout();
  std::ranges::fill(fixed_dose_, 0.0F);
  free_.clear();
  int seeds = 0;
  for (int column = 0; column < layout.columns(); ++column) {
    if (domain.is_free(column)) free_.push_back(column);
    if (!domain.is_on(column)) continue;
    kernels_.add_scaled(1, matrix_.column(column), fixed_dose_.data(), points);
    ++seeds;
  }
  // A float sum of n terms is off by at most n half-ulps of their total. The bounds are widened by that much for the
  // doses and their sums, and after clipping the rows are widened again for the dot products.
  const int terms = seeds + points / kernels_.lanes + 24;
  rounding_ = static_cast<float>(terms) * 0x1p-24F;
  const auto free_count = static_cast<float>(free_.size());
  for (int p = 0; p < points; ++p) {
    const float error = rounding_ * matrix_.mass[p];
    const float room = matrix_.upper[p] - fixed_dose_[p] + error;
    clip_[p] = std::max(room, 0.0F);
    right_side_[p] = room + error;
  }
  for (int p = 0; p < points; ++p) {
    const float need = std::max(matrix_.lower[p] - fixed_dose_[p] - rounding_ * matrix_.mass[p], 0.0F);
    clip_[points + p] = need;
    right_side_[points + p] = rounding_ * std::min(matrix_.mass[p], need * free_count) - need;
  }
  constant_ = 0;
  fixed_cost_ = layout.seed_cost * seeds;
  price_needles(domain);
  if (traits_of(loss_).counts_misses) {
    set_count_rows(domain, cutoff);
  } else if (traits_of(loss_).sums_deviations) {
    set_linear_rows();
  } else {
    set_power_rows();
  }
  for (std::size_t row = 0; row < residual_.size(); ++row) residual_[row] = -right_side_[row];
}

void ClippedBound::enter_columns(const RelaxedPoint& point, WorkMeter& meter) {
  for (const int column : free_) {
    if (meter.interrupted()) return;
    const ColumnTerms terms = kernels_.enter_column(rows_, matrix_.column(column), point.values[column]);
    cost_[column] += terms.clipped_cost;
    curvature_[column] = terms.curvature * static_cast<float>(std::max(exponent_ - 1, 1.0)) + 1e-9F;
    meter.charge(column_work_ * (exponent_ == 1 ? 2 : 8));
  }
  if (exponent_ == 1) return;
  for (std::size_t row = 0; row < cap_.size(); ++row) cap_[row] = matrix_.weight[row] > 0 ? kUncapped : 0;
}

struct ClippedBound::Steps {
  float newton_step(int column) {
    const float slope = static_cast<float>(bound.cost_[column]) +
                        bound.kernels_.gradient(bound.rows_, bound.matrix_.column(column)) + counts.gradient(column);
    return slope / (bound.curvature_[column] + counts.curvature(column));
  }
  static float upper(int /*column*/) { return 1; }
  void shift(int column, float step) {
    bound.kernels_.shift_column(bound.rows_, bound.matrix_.column(column), step);
    counts.shift(column, step);
    meter.charge(2 * bound.column_work_);
  }
  // The dose rows keep their multipliers until these have been priced.
  void update_duals() { counts.update_duals(); }

  ClippedBound& bound;
  CountRows& counts;
  WorkMeter& meter;
};

double ClippedBound::rows_constant() const {
  // Four sums, so that the compiler may use vectors without reordering any of them.
  std::array<double, 4> sums{};
  for (std::size_t row = 0; row < multiplier_.size(); row += sums.size()) {
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += double{multiplier_[row + i]} * right_side_[row + i];
  }
  double constant = constant_ - (sums[0] + sums[1] + sums[2] + sums[3]);
  for (std::size_t row = 0; exponent_ != 1 && row < multiplier_.size(); ++row) {
    if (multiplier_[row] == 0) continue;
    const double slope = multiplier_[row] * (1.0 + rounding_) / (exponent_ * matrix_.weight[row]);
    constant -= (exponent_ - 1) * power(slope, exponent_ / (exponent_ - 1));
  }
  return constant;
}

Proof ClippedBound::price(const Domain& domain, const RelaxedPoint& point, double cutoff, WorkMeter& meter) {
  reduced_costs_.assign(domain.state.size(), 0);
  for (const int column : free_) {
    if (meter.interrupted()) return {};
    reduced_costs_[column] = cost_[column] * (1 - rounding_) + kernels_.gradient(rows_, matrix_.column(column));
    meter.charge(column_work_);
  }
  const double constant = rows_constant() + price_limits(domain, point.limit_duals, reduced_costs_);
  return proof_from(constant, reduced_costs_, domain, cutoff);
}

Proof ClippedBound::solve(const Domain& domain, double cutoff, Effort effort, RelaxedPoint& point, WorkMeter& meter) {
  point.values.resize(domain.state.size());
  point.row_duals.resize(base_.size());
  for (std::size_t binary = 0; binary < domain.state.size(); ++binary) {
    if (domain.state[binary] != Fixed::free) point.values[binary] = static_cast<float>(domain.state[binary]);
  }
  std::ranges::copy(point.row_duals, base_.begin());
  set_rows(domain, cutoff);
  enter_columns(point, meter);
  const double row_work = static_cast<double>(base_.size()) * (exponent_ == 1 ? 1 : (exponent_ == 2 ? 6 : 60));
  meter.charge(1000 + 5 * row_work);
  CountRows counts(domain, point.values, point.limit_duals, free_.empty() ? 1 : 0.5F * curvature_[free_.front()]);
  kernels_.refresh(rows_);

  const double scaled_cutoff = from_penalty(cutoff);
  Steps steps{*this, counts, meter};
  const auto affordable_column = [&](int turn) {
    meter.charge(column_work_);
    return meter.interrupted() ? -1 : free_[turn];
  };
  Proof best;
  for (int done = 0; done < effort.sweeps && !meter.interrupted(); ++done) {
    sweep_multipliers(steps, static_cast<int>(free_.size()), affordable_column, point.values);
    if (Proof proof = price(domain, point, scaled_cutoff, meter); proof.bound > best.bound) best = std::move(proof);
    if (best.bound >= scaled_cutoff) break;
    meter.charge(row_work);
    if (exponent_ != 1) {
      if (exponent_ != 2) fit_power_slopes();
      kernels_.refresh(rows_);
      continue;
    }
    std::ranges::copy(multiplier_, base_.begin());
    double primal = constant_ + kernels_.refresh(rows_);
    for (const int column : free_) primal += cost_[column] * point.values[column];
    if (effort.stop_when_hopeless && done > 0 && primal < scaled_cutoff) break;
  }
  std::ranges::copy(base_, point.row_duals.begin());
  best.bound = to_penalty(best.bound);
  return best;
}

}  // namespace seedplan
