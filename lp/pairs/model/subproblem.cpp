#include "lp/pairs/model/subproblem.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "lp/pairs/kernels/step_kernels.hpp"

namespace seedplan {
namespace {

Fixed state_of(const PairVariable& variable, const Domain& domain) {
  for (const int binary : variable.binaries) {
    if (!domain.is_free(binary)) return domain.is_on(binary) == (variable.seeds > 0) ? Fixed::on : Fixed::off;
  }
  return Fixed::free;
}

}  // namespace

Subproblem::Subproblem(const PairModel& source, const Domain& domain, double known_bound, std::span<const float> appeal)
    : model(source) {
  std::vector<int> on;
  int seeds_left = model.most_seeds;
  for (int j = 0; j < model.size(); ++j) {
    state.push_back(state_of(model.variables[j], domain));
    if (state.back() == Fixed::free) free.push_back(j);
    index_of.push_back(state.back() == Fixed::free ? size() - 1 : -1);
    if (state.back() == Fixed::on) seeds_left -= model.variables[on.emplace_back(j)].seeds;
  }
  appeal_.push_back(0);
  for (const int variable : free) appeal_.push_back(appeal.empty() ? 1 : appeal[variable]);
  near_size = std::min(model.near_size, size() - 1);
  const auto count = static_cast<std::size_t>(rows());
  near.resize(count * near_size);
  pattern_values.resize(count * patterns());
  far.resize(count * size());
  least_far.resize(count);
  most_far.resize(count);
  for (int row = 0; row < rows(); ++row) add_row(row, on, std::max(seeds_left, 0));
  set_objective(on, model.cost_factor(known_bound));
}

// The favoured variables, then those with the largest coefficients. Fixing a variable thus lets another in.
void Subproblem::choose_near(int row, std::span<const double> coefficients, std::span<int> chosen) const {
  int favoured = 0;
  for (const int variable : model.rows[row].favoured) {
    if (index_of[variable] >= 0) chosen[favoured++] = index_of[variable];
  }
  std::array<double, kMostNear> largest{};
  largest.fill(-1);
  for (int j = 1; favoured < near_size && j < size(); ++j) {
    const double worth = coefficients[j] * appeal_[j];
    if (worth <= largest[near_size - 1] || std::ranges::count(chosen.first(favoured), j) > 0) continue;
    int slot = near_size - 1;
    for (; slot > favoured && largest[slot - 1] < worth; --slot) {
      largest[slot] = largest[slot - 1];
      chosen[slot] = chosen[slot - 1];
    }
    largest[slot] = worth;
    chosen[slot] = j;
  }
}

void Subproblem::add_row(int row, std::span<const int> on, int seeds_left) {
  const PairRow& terms = model.rows[row];
  const std::span<const double> all = model.coefficients_of(row);
  const auto at = static_cast<std::size_t>(row);
  const std::span<double> own = std::span(far).subspan(at * size(), size());
  const std::span<int> chosen = std::span(near).subspan(at * near_size, near_size);
  const std::span<double> values = std::span(pattern_values).subspan(at * patterns(), patterns());
  for (int j = 1; j < size(); ++j) own[j] = all[free[j - 1]];
  choose_near(row, own, chosen);
  for (const int variable : on) values[0] += all[variable];
  for (int bit = 0; bit < near_size; ++bit) {
    const double coefficient = std::exchange(own[chosen[bit]], 0);
    for (int c = 0; c < 1 << bit; ++c) values[c + (1 << bit)] = values[c] + coefficient;
  }
  const auto is_one = [&](int variable, int pattern) {
    if (state[variable] != Fixed::free) return state[variable] == Fixed::on;
    return (pattern >> (std::ranges::find(chosen, index_of[variable]) - chosen.begin()) & 1) != 0;
  };
  for (const auto& [first, second] : terms.links) {
    for (int c = 0; c < patterns(); ++c) values[c] -= is_one(first, c) && is_one(second, c) ? 1 : 0;
  }
  // Each seed gives at most the toll and its own excess over that.
  double sum = 0;
  double tolled = terms.toll * seeds_left;
  for (int j = 1; j < size(); ++j) {
    sum += own[j];
    tolled += std::max(own[j] - terms.toll * model.variables[free[j - 1]].seeds, 0.0);
  }
  most_far[row] = std::min(sum, tolled) * (1 + 1e-10);
}

void Subproblem::set_objective(std::span<const int> on, double cost_factor) {
  const auto n = static_cast<std::size_t>(size());
  objective.assign(n * n, 0);
  const auto add = [&](std::size_t row, std::size_t column, double value) {
    objective[row * n + column] += value;
    objective_magnitude += std::abs(value);
  };
  // The model's variables that are not 0, as indices in its own form and in this one.
  std::vector<std::pair<std::size_t, std::size_t>> places{{0, 0}};
  for (const int variable : on) places.emplace_back(variable + 1, 0);
  for (const int variable : free) places.emplace_back(variable + 1, index_of[variable]);
  for (const auto& [from, to] : places) {
    const double cost = cost_factor * (from == 0 ? model.fixed_cost : model.variables[from - 1].cost);
    add(0, to, cost / 2);
    add(to, 0, cost / 2);
    if (model.squares.empty()) continue;
    for (const auto& [other_from, other_to] : places)
      add(to, other_to, model.squares[from * (model.size() + 1) + other_from]);
  }
}

}  // namespace seedplan
