#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "lp/pairs/kernels/in_parts.hpp"
#include "lp/pairs/kernels/moments.hpp"
#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {
namespace {

using PatternTable = std::array<double, std::size_t{1} << kMostNear>;

// A fixed number, so that the sums do not depend on the threads.
constexpr int kMinorantParts = 8;

void tabulate_linear(const float* coefficients, int bits, PatternTable& table) {
  table[0] = coefficients[0];
  for (int bit = 0; bit < bits; ++bit) {
    for (int c = 0; c < 1 << bit; ++c) table[c + (1 << bit)] = table[c] + coefficients[bit + 1];
  }
}

void tabulate_quadratic(const float* coefficients, int bits, PatternTable& table) {
  PatternTable rise;
  table[0] = coefficients[0];
  for (int bit = 0; bit < bits; ++bit) {
    tabulate_linear(coefficients + pair_moments(bit), bit, rise);
    for (int c = 0; c < 1 << bit; ++c) table[c + (1 << bit)] = table[c] + rise[c];
  }
}

struct RowShare {
  double least = 0;  ///< Of the row's cost less its dual function, over all patterns and far parts.
  double magnitude = 0;
  std::array<std::array<double, 2>, kMostNear> given{};  ///< The same least, with one near variable at 0 or at 1.
};

// Cost and dual are both linear in the far part between its ends and the row's bounds, so the least is at one of those.
RowShare share_of(const Subproblem& problem, int row, const float* dual) {
  const PairRow& terms = problem.model.rows[row];
  const std::span<const double> near = problem.pattern_values_of(row);
  const double least = problem.least_far[row], most = problem.most_far[row];
  const int to_far = pair_moments(problem.near_size);
  PatternTable level, slope;
  tabulate_quadratic(dual, problem.near_size, level);
  tabulate_linear(dual + to_far, problem.near_size, slope);
  for (int c = 0; c < problem.patterns(); ++c) {
    const double lower = terms.lower - near[c], upper = terms.upper - near[c];
    const auto at = [&](double far) {
      return terms.under * std::max(lower - far, 0.0) + terms.over * std::max(far - upper, 0.0) - slope[c] * far;
    };
    const double at_lower = at(std::min(std::max(lower, least), most)),
                 at_upper = at(std::min(std::max(upper, least), most));
    level[c] = std::min(std::min(at(least), at(most)), std::min(at_lower, at_upper)) - level[c];
  }
  RowShare share;
  for (int bit = problem.near_size - 1; bit >= 0; --bit) {
    double off = level[0], on = level[1 << bit];
    for (int c = 0; c < 1 << bit; ++c) {
      off = std::min(off, level[c]);
      on = std::min(on, level[c + (1 << bit)]);
      level[c] = std::min(level[c], level[c + (1 << bit)]);
    }
    share.given[bit] = {off, on};
  }
  share.least = level[0];
  double far_sum = 0;
  for (const double coefficient : problem.far_of(row)) far_sum += coefficient;
  const double reach = std::abs(terms.lower) + std::abs(terms.upper) + std::abs(near.back()) + most + 1;
  share.magnitude = (terms.under + terms.over) * reach;
  for (int k = 0; k < to_far; ++k) share.magnitude += std::abs(dual[k]);
  for (int k = 0; k <= problem.near_size; ++k) share.magnitude += std::abs(dual[to_far + k]) * (far_sum + reach);
  return share;
}

std::vector<std::array<double, 2>> surplus_of(const Subproblem& problem, std::span<const RowShare> shares) {
  constexpr double kRoundedDown = 1 - 1e-9;
  std::vector<std::array<double, 2>> surplus(problem.size());
  for (int row = 0; row < problem.rows(); ++row) {
    for (int bit = 0; bit < problem.near_size; ++bit) {
      for (const int value : {0, 1})
        surplus[problem.near_of(row)[bit]][value] += kRoundedDown * (shares[row].given[bit][value] - shares[row].least);
    }
  }
  return surplus;
}

// Adds the terms of a row's dual function that fall in one part of the form's rows.
void add_dual(const Subproblem& problem, int row, const float* dual, int part, std::vector<double>& form) {
  const std::span<const int> near = problem.near_of(row);
  const std::span<const double> far = problem.far_of(row);
  const int size = problem.size();
  for (int slot = 0; slot <= problem.near_size; ++slot) {
    const int index = slot == 0 ? 0 : near[slot - 1];
    if (index * kMinorantParts / size != part) continue;
    double* const out = &form[static_cast<std::size_t>(index) * size];
    const double factor = dual[pair_moments(problem.near_size) + slot];
    for (int k = 0; k < size; ++k) out[k] += factor * far[k];
    out[0] += dual[slot == 0 ? 0 : moment_of_slots(slot, 0)];
    for (int other = 1; other < slot; ++other) out[near[other - 1]] += dual[moment_of_slots(slot, other)];
  }
}

// Subtracts terms that are never negative for a plan that meets the rules. Returns their magnitude.
double subtract_products(const Subproblem& problem, const PairDuals& duals, Minorant& minorant) {
  const auto size = static_cast<std::size_t>(problem.size());
  double magnitude = 0;
  std::vector<char> conflicts(size);
  for (std::size_t j = 1; j < size; ++j) {
    std::ranges::fill(conflicts, 0);
    for (const int other : problem.model.variables[problem.free[j - 1]].conflicts) {
      if (problem.index_of[other] >= 0) conflicts[problem.index_of[other]] = 1;
    }
    for (std::size_t k = 1; k < j; ++k) {
      const double given = duals.products[j * size + k];
      const double kept = minorant.dropped[j * size + k] = minorant.dropped[k * size + j] = std::max(given, 0.0);
      minorant.form[j * size + k] -= 2 * (conflicts[k] != 0 ? given : kept);
      magnitude += 2 * std::abs(given);
    }
    const double own = duals.products[j * size + j];
    minorant.form[j * size + j] -= own;
    minorant.form[j * size] += own;
    magnitude += 2 * std::abs(own);
  }
  return magnitude;
}

}  // namespace

Minorant minorant_of(const Subproblem& problem, const PairDuals& duals, bool parallel) {
  const auto size = static_cast<std::size_t>(problem.size());
  const std::size_t per_row = pair_moments(problem.near_size) + single_moments(problem.near_size);
  Minorant minorant{problem.size(), problem.objective, std::vector<double>(size * size)};
  std::vector<RowShare> shares(problem.rows());
  in_parts(kMinorantParts, parallel, [&](int part) {
    for (int row = 0; row < problem.rows(); ++row) {
      add_dual(problem, row, &duals.rows[row * per_row], part, minorant.form);
      if (row * kMinorantParts / problem.rows() == part)
        shares[row] = share_of(problem, row, &duals.rows[row * per_row]);
    }
  });
  double magnitude = problem.objective_magnitude + subtract_products(problem, duals, minorant);
  minorant.surplus = surplus_of(problem, shares);
  for (const RowShare& share : shares) {
    minorant.form[0] += share.least;
    magnitude += share.magnitude;
  }
  for (std::size_t j = 1; j < size; ++j) {
    for (std::size_t k = 0; k < j; ++k) {
      minorant.form[j * size + k] = minorant.form[k * size + j] =
          (minorant.form[j * size + k] + minorant.form[k * size + j]) / 2;
    }
  }
  // No term has been through more operations than there are points, rows and variables. The squares' terms may have
  // cancelled, but by Cauchy-Schwarz the size times their trace covers them.
  const PairModel& model = problem.model;
  for (std::size_t j = 0; j * j < model.squares.size(); ++j)
    magnitude += (model.size() + 1) * model.squares[j * (model.size() + 2)];
  const double operations = 2.0 * (model.problem.points() + problem.rows() + model.size()) + 100;
  minorant.margin = operations * std::numeric_limits<double>::epsilon() * magnitude;
  return minorant;
}

}  // namespace seedplan
