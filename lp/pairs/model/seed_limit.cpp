#include <ClpSimplex.hpp>
#include <CoinError.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "lp/pairs/model/pair_model.hpp"

namespace seedplan {
namespace {

constexpr int kOverdoseGroups = 24;

// The sum of some rows' overdoses is at least `doses` . x - room.
struct Overdose {
  std::vector<double> doses;
  double room = 0;
};

// Rows are grouped by the seed that heats them most, so that each group is one part of the gland.
std::vector<Overdose> grouped_overdoses(const PairModel& model) {
  std::vector<Overdose> groups(kOverdoseGroups, {std::vector<double>(model.size())});
  for (int index = 0; index < std::ssize(model.rows); ++index) {
    const PairRow& row = model.rows[index];
    const std::span<const double> doses = model.coefficients_of(index);
    Overdose& group = groups[(std::ranges::max_element(doses) - doses.begin()) * kOverdoseGroups / model.size()];
    for (int j = 0; j < model.size(); ++j) group.doses[j] += row.over * doses[j];
    group.room += row.over * row.upper;
  }
  return groups;
}

// max seeds . x such that each group's overdose is at most its slack, and the slacks add up to at most the value.
std::vector<double> multipliers_of(const PairModel& model, const std::vector<Overdose>& groups, double most_value) {
  ClpSimplex clp;
  clp.setLogLevel(0);
  clp.resize(kOverdoseGroups + 1, 0);
  std::vector<int> rows(kOverdoseGroups);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<double> column(kOverdoseGroups);
  for (int j = 0; j < model.size(); ++j) {
    for (const int g : rows) column[g] = groups[g].doses[j];
    clp.addColumn(kOverdoseGroups, rows.data(), column.data(), 0, 1, -model.variables[j].seeds);
  }
  for (const int g : rows) {
    clp.addColumn(2, std::array{g, kOverdoseGroups}.data(), std::array{-1.0, 1.0}.data());
    clp.setRowBounds(g, -COIN_DBL_MAX, groups[g].room);
  }
  clp.setRowBounds(kOverdoseGroups, -COIN_DBL_MAX, most_value);
  clp.setMaximumIterations(2000);
  clp.dual();
  for (const int g : rows) column[g] = std::max(-clp.getRowPrice()[g], 0.0);
  return column;
}

}  // namespace

int proved_seed_limit(const PairModel& model, double most_value, WorkMeter& meter) {
  const int columns = model.problem.columns();
  const std::vector<Overdose> groups = grouped_overdoses(model);
  // Clp asserts that its numbers are of a sane size.
  const auto sane = [](double value) { return std::abs(value) < 1e15; };
  const auto usable = [&](const Overdose& group) { return sane(group.room) && std::ranges::all_of(group.doses, sane); };
  if (model.rows.empty() || !sane(most_value) || !std::ranges::all_of(groups, usable)) return columns;
  meter.charge(3e5 + 5e3 * model.size());
  std::vector<double> multipliers;
  try {
    multipliers = multipliers_of(model, groups, most_value);
  } catch (const CoinError&) {
    return columns;
  }
  double limit = std::ranges::max(multipliers) * most_value;
  double magnitude = std::abs(limit);
  for (int g = 0; g < kOverdoseGroups; ++g) {
    limit += multipliers[g] * groups[g].room;
    magnitude += std::abs(multipliers[g] * groups[g].room);
  }
  for (int j = 0; j < model.size(); ++j) {
    double price = 0;
    for (int g = 0; g < kOverdoseGroups; ++g) price += multipliers[g] * groups[g].doses[j];
    limit += std::max(model.variables[j].seeds - price, 0.0);
    magnitude += price + model.variables[j].seeds;
  }
  limit += 1e-9 * magnitude;
  return limit < columns ? static_cast<int>(std::max(limit, 0.0)) : columns;
}

}  // namespace seedplan
