#include "solver/tree/enumeration/enumeration_rows.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Fine enough that rounding costs a fraction of a Gy, and coarse enough that few sums wrap around.
constexpr double kStepsToUpperBound = 12000;

struct Range {
  std::vector<double> terms;
  double lower = -kInfinity;
  double upper = kInfinity;
  double weight = kInfinity;
  bool whole = false;  ///< A count, which needs no rounding.
};

class RangeCollector {
 public:
  RangeCollector(EnumerationRows& rows, double cutoff) : rows_(rows), cutoff_(cutoff) {}

  void add(Range range) {
    const double largest = std::accumulate(range.terms.begin(), range.terms.end(), 0.0) * (1 + 1e-12);
    if (range.weight == 0 || (range.lower <= 0 && largest <= range.upper)) return;
    if (range.upper < 0 || largest < range.lower) {
      rows_.settled_penalty += range.weight;
      return;
    }
    if (range.weight >= cutoff_) {
      range.weight = kInfinity;
      limit_seeds(range);
    }
    // A limit on all the seeds is the seed count itself.
    if (!range.whole || std::ranges::count(range.terms, 0.0) > 0) ranges.push_back(std::move(range));
  }

  void add_count(const Domain& domain, std::span<const int> columns, int least, int most) {
    const double on = domain.count(columns, Fixed::on);
    Range range{std::vector<double>(rows_.free_columns.size()), least - on, most - on, kInfinity, true};
    for (const int column : columns) {
      if (!domain.is_free(column)) continue;
      range.terms[std::ranges::lower_bound(rows_.free_columns, column) - rows_.free_columns.begin()] = 1;
    }
    add(std::move(range));
  }

  std::vector<Range> ranges;

 private:
  void limit_seeds(const Range& range) {
    std::vector<double> sorted = range.terms;
    std::ranges::sort(sorted);
    int fitting = 0;
    for (double sum = 0; fitting < std::ssize(sorted) && sum + sorted[fitting] <= range.upper;)
      sum += sorted[fitting++];
    int needed = 0;
    for (double sum = 0; needed < std::ssize(sorted) && sum < range.lower;) sum += sorted[sorted.size() - ++needed];
    rows_.most_seeds = std::min(rows_.most_seeds, fitting);
    rows_.least_seeds = std::max(rows_.least_seeds, needed);
  }

  EnumerationRows& rows_;
  double cutoff_;
};

void add_point(RangeCollector& collector, const PointGoal& goal, std::vector<double> terms, double fixed_gy,
               std::optional<double> worst_allowed) {
  const double rounding_gy = 1e-11 * (std::abs(goal.lower_gy) + std::abs(goal.upper_gy) + fixed_gy);
  const auto margin = [&](double weight) {
    if (weight == 0) return kInfinity;
    return rounding_gy + (worst_allowed ? *worst_allowed / weight : kDoseToleranceGy);
  };
  const double lower = goal.lower_gy - fixed_gy - margin(goal.under_weight);
  const double upper = goal.upper_gy - fixed_gy + margin(goal.over_weight);
  if (worst_allowed) {
    collector.add({std::move(terms), lower, upper});
  } else if (goal.under_weight == goal.over_weight) {
    collector.add({std::move(terms), lower, upper, goal.over_weight});
  } else {
    collector.add({terms, lower, kInfinity, goal.under_weight});
    collector.add({std::move(terms), -kInfinity, upper, goal.over_weight});
  }
}

// Terms are rounded down, so a sum in steps is short by less than one step for each seed.
void quantise(const Range& range, int row, EnumerationRows& rows) {
  const bool open_above = std::isinf(range.upper);
  const double lower = std::max(range.lower, 0.0);
  double per_unit = 1;
  if (open_above) {
    per_unit = std::floor(60000.0 / (rows.most_seeds + 2)) / lower;
  } else if (!range.whole) {
    per_unit = kStepsToUpperBound / std::max(range.upper, 1e-30);
  }
  const double clip = std::floor((open_above ? lower : range.upper) * per_unit) + 2;
  rows.lower[row] = static_cast<float>(range.whole ? lower : std::floor(lower * per_unit) - rows.most_seeds);
  rows.upper[row] = static_cast<float>(open_above ? clip * rows.most_seeds : clip - (range.whole ? 2 : 1));
  for (std::size_t j = 0; j < range.terms.size(); ++j) {
    rows.steps[j * rows.count() + row] =
        static_cast<float>(static_cast<int>(std::min(range.terms[j] * per_unit, clip)));
  }
}

}  // namespace

EnumerationRows::EnumerationRows(const Problem& problem, const Domain& domain, double cutoff, WorkMeter& meter)
    : free_columns(domain.with(Fixed::free, problem.columns())),
      most_seeds(static_cast<int>(free_columns.size())),
      settled_penalty(settled_cost(problem.layout(), domain)) {
  std::optional<double> worst_allowed;
  if (problem.objective().traits().takes_worst) worst_allowed = std::max(cutoff - settled_penalty, 0.0);
  RangeCollector collector(*this, cutoff);
  const Selection fixed = domain.with(Fixed::on, problem.columns());
  const std::vector<double> fixed_gy = problem.total_dose(fixed);
  for (int p = 0; p < problem.points(); ++p) {
    std::vector<double> terms(free_columns.size());
    std::ranges::transform(free_columns, terms.begin(), [&](int column) { return problem.dose(p, column); });
    add_point(collector, problem.goal(p), std::move(terms), fixed_gy[p], worst_allowed);
  }
  for (const CountLimit& limit : domain.limits) collector.add_count(domain, limit.columns, limit.least, limit.most);
  for (const std::vector<int>& clique : problem.layout().cliques) {
    if (domain.count(clique, Fixed::free) > 1) collector.add_count(domain, clique, 0, 1);
  }

  for (const Range& range : collector.ranges) weight.push_back(range.weight);
  lower.resize(weight.size());
  upper.resize(weight.size());
  steps.resize(weight.size() * free_columns.size());
  for (int row = 0; row < count(); ++row) quantise(collector.ranges[row], row, *this);
  meter.charge(problem.points() * (150 + static_cast<double>(fixed.size() + 10 * free_columns.size())));
}

}  // namespace seedplan
