#include "lp/pairs/model/pair_model.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "brachy/problem/scales.hpp"
#include "lp/pairs/model/rule_rows.hpp"

namespace seedplan {
namespace {

// A one-sided square is bounded by its tangent at a miss of this share of the prescription.
constexpr double kTypicalMiss = 0.2;
// As a share of the prescription.
constexpr double kFarDoseSpread = 0.45;
constexpr double kPullOfASquare = 4;

bool needles_need_variables(const Layout& layout) {
  return layout.max_needles < layout.needle_count() || layout.needle_cost > 0 || layout.min_seeds_per_needle > 1;
}

// The binary itself, or an earlier one that always has its value.
int leader_of(const Layout& layout, int binary) {
  const bool is_needle = binary >= layout.columns();
  const int twin = layout.candidates[is_needle ? layout.needles[binary - layout.columns()].front() : binary].twin;
  if (twin < 0) return binary;
  return std::min(binary, is_needle ? layout.columns() + layout.candidates[twin].needle : twin);
}

void add_variables(PairModel& model) {
  const Layout& layout = model.problem.layout();
  model.variable_of.assign(binary_count(layout), -1);
  for (int binary = 0; binary < (needles_need_variables(layout) ? binary_count(layout) : layout.columns()); ++binary) {
    const int leader = leader_of(layout, binary);
    model.variable_of[binary] = leader == binary ? model.size() : model.variable_of[leader];
    if (leader == binary) model.variables.emplace_back();
    PairVariable& variable = model.variables[model.variable_of[binary]];
    const bool is_seed = binary < layout.columns();
    variable.binaries.push_back(binary);
    variable.seeds += is_seed ? 1 : 0;
    variable.cost += is_seed ? layout.seed_cost : -layout.needle_cost;
    model.fixed_cost += is_seed ? 0 : layout.needle_cost;
  }
  const auto exclude = [&](int first, int second) {
    if (second < 0 || first == second) return;
    model.variables[first].conflicts.push_back(second);
    model.variables[second].conflicts.push_back(first);
  };
  for (int column = 0; column < layout.columns(); ++column) {
    const Candidate& candidate = layout.candidates[column];
    for (const int other : candidate.conflicts) exclude(model.variable_of[column], model.variable_of[other]);
    if (layout.needles_matter())
      exclude(model.variable_of[column], model.variable_of[layout.columns() + candidate.needle]);
  }
}

std::vector<double> doses_at(const PairModel& model, int point, double dose_gy) {
  std::vector<double> doses(model.size());
  for (int column = 0; column < model.problem.columns(); ++column) {
    doses[model.variable_of[column]] += model.problem.dose(point, column) / dose_gy;
  }
  return doses;
}

// A heavy row as stiff as its weight would freeze the seeds around it.
void add_dose_row(PairModel& model, PairRow row, std::span<const double> doses) {
  const double weight = std::max(row.under, row.over);
  if (weight == 0) return;
  row.stiffness = std::clamp(std::sqrt(weight), 0.05, 10.0);
  row.far_unit = kFarDoseSpread;
  model.rows.push_back(std::move(row));
  model.coefficients.insert(model.coefficients.end(), doses.begin(), doses.end());
}

// Where a point has one aim, the lesser of its two weights makes an exact square, which needs no near set.
void add_squared_point(PairModel& model, PairRow row, std::span<const double> doses, std::vector<double>& roots) {
  const double both = row.lower == row.upper ? std::min(row.under, row.over) : 0;
  if (both > 0) {
    roots.push_back(-both * row.lower);
    for (const double dose : doses) roots.push_back(both * dose);
  }
  const auto slope = [&](double weight) { return 2 * kTypicalMiss * (weight * weight - both * both); };
  add_dose_row(model, {row.lower - kTypicalMiss / 2, row.upper + kTypicalMiss / 2, slope(row.under), slope(row.over)},
               doses);
}

// Returns the share of the seeds that gives a typical point a little more than it needs.
double add_points(PairModel& model, const Scales& scales, WorkMeter& meter) {
  std::vector<double> roots;
  std::vector<double> shares;
  for (int point = 0; point < model.problem.points() && !meter.interrupted(); ++point) {
    const PointGoal& goal = model.problem.goal(point);
    const std::vector<double> doses = doses_at(model, point, scales.dose_gy);
    const PairRow row{goal.lower_gy / scales.dose_gy, goal.upper_gy / scales.dose_gy, goal.under_weight / scales.weight,
                      goal.over_weight / scales.weight};
    if (model.squared) {
      add_squared_point(model, row, doses, roots);
    } else {
      add_dose_row(model, row, doses);
    }
    double offered = 1e-30;
    for (const double dose : doses) offered += std::min(dose, 0.6);
    if (row.lower > 0 && row.under > 0) shares.push_back(1.2 * row.lower / offered);
    meter.charge(10.0 * model.problem.columns());
  }
  const Eigen::Index size = model.size() + 1;
  const Eigen::Map<const Eigen::MatrixXd> terms(roots.data(), size, std::ssize(roots) / size);
  if (!roots.empty()) model.squares.resize(size * size);
  for (Eigen::Index first = 0; first < terms.cols() && !meter.interrupted(); first += 64) {
    const auto part = terms.middleCols(first, std::min<Eigen::Index>(64, terms.cols() - first));
    Eigen::Map<Eigen::MatrixXd>(model.squares.data(), size, size).noalias() += part * part.transpose();
    meter.charge(0.2 * static_cast<double>(part.size() * size));
  }
  std::ranges::sort(shares);
  return shares.empty() ? 0 : shares[shares.size() / 2];
}

void set_usual_values(PairModel& model, double seed_share) {
  const Layout& layout = model.problem.layout();
  seed_share = std::min(seed_share, static_cast<double>(layout.max_seeds) / layout.columns());
  const double unused = std::max(1 - static_cast<double>(layout.max_needles) / layout.needle_count(), 0.4);
  for (PairVariable& variable : model.variables) {
    variable.usual_value = std::clamp(variable.seeds > 0 ? seed_share : unused, 0.05, 0.8);
  }
}

// The matrix must be about as stiff as all that pulls on one of its variables.
double matrix_stiffness_of(const PairModel& model) {
  double pull = 0;
  for (const PairRow& row : model.rows) pull += row.stiffness;
  for (std::size_t j = 1; j * j < model.squares.size(); ++j)
    pull += kPullOfASquare * model.squares[j * (model.size() + 2)];
  return std::max(pull / model.size(), 1e-3);
}

void set_tolls(PairModel& model) {
  std::vector<double> each;
  for (int row = 0; row < std::ssize(model.rows); ++row) {
    each.clear();
    for (int j = 0; j < model.size(); ++j) {
      const int seeds = model.variables[j].seeds;
      if (seeds > 0) each.insert(each.end(), seeds, model.coefficients_of(row)[j] / seeds);
    }
    if (std::ssize(each) <= model.most_seeds + model.near_size) continue;
    const auto chosen = each.begin() + model.most_seeds + model.near_size;
    std::ranges::nth_element(each, chosen, std::greater{});
    model.rows[row].toll = *chosen;
  }
}

}  // namespace

bool PairModel::suits(const Problem& problem) {
  const Objective& objective = problem.objective();
  return objective.traits().sums_deviations || (objective.traits().takes_powers && objective.q == 2);
}

// Each further variable doubles the patterns and slows convergence, for ever less gain. Beside a large matrix they are
// cheap.
int PairModel::near_size_for(int variables) { return variables < 150 ? 5 : 6; }

int PairModel::count_variables(const Layout& layout) {
  int count = 0;
  for (int binary = 0; binary < (needles_need_variables(layout) ? binary_count(layout) : layout.columns()); ++binary) {
    count += leader_of(layout, binary) == binary ? 1 : 0;
  }
  return count;
}

PairModel::PairModel(const Problem& source, double cutoff, WorkMeter& meter)
    : problem(source),
      squared(source.objective().traits().takes_powers),
      near_size(near_size_for(count_variables(source.layout()))) {
  const Scales scales = scales_of(source.objective());
  unit = std::pow(scales.weight * scales.dose_gy, squared ? 2 : 1);
  add_variables(*this);
  set_usual_values(*this, add_points(*this, scales, meter));
  if (meter.interrupted()) return;
  matrix_stiffness = matrix_stiffness_of(*this);
  most_seeds = std::min(source.layout().max_seeds, proved_seed_limit(*this, value_of(cutoff), meter));
  add_rule_rows(*this);
  set_tolls(*this);
  meter.charge(10.0 * static_cast<double>(coefficients.size()));
}

double PairModel::value_of(double penalty) const { return (squared ? penalty * std::abs(penalty) : penalty) / unit; }

double PairModel::penalty_of(double value) const {
  const double scaled = std::max(value, 0.0) * unit;
  return (squared ? std::sqrt(scaled) : scaled) * (1 - 1e-14);
}

// With a norm N and costs c, the penalty P has P² = N² + c (2P - c), and c is at most P.
double PairModel::cost_factor(double known_bound) const {
  if (!squared) return 1 / unit;
  const Layout& layout = problem.layout();
  const double most_cost = layout.seed_cost * most_seeds + layout.needle_cost * layout.max_needles;
  return std::max({0.0, known_bound, 2 * known_bound - most_cost}) / unit;
}

}  // namespace seedplan
