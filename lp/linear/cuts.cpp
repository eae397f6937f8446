#include "lp/linear/cuts.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "lp/linear/row_pool.hpp"

namespace seedplan {
namespace {

// A seed is worth a cut where it alone gives the point this share of its upper bound.
constexpr double kHotShare = 0.28;
constexpr double kConflictShare = 0.45;
// Covering the points around seldom leaves less than this share of a lower bound to the point's own seed.
constexpr double kLeastWantedShare = 0.4;
constexpr std::size_t kMostHotSeeds = 3;
constexpr double kLeastViolation = 0.003;

double sum_of_values(std::span<const int> columns, std::span<const float> values) {
  double sum = 0;
  for (const int column : columns) sum += values[column];
  return sum;
}

// coefficients . x - slacks - own slack <= 0.
Row cut_from(const ConditionalCovers& covers, std::span<const double> coefficients, std::vector<Term> slacks, Term own,
             double miss_size) {
  Row cut;
  cut.set_dense(coefficients);
  cut.terms = std::move(slacks);
  cut.terms.push_back(own);
  for (Term& term : cut.terms) term.coefficient = -term.coefficient;
  cut.stiffness = row_stiffness(covers.problem().objective().loss, covers.variables().cost[own.variable], miss_size,
                                covers.scales());
  return cut;
}

std::optional<Row> overdose_cut(const ConditionalCovers& covers, int point, std::span<const int> seeds, int round,
                                std::span<const float> values, WorkMeter& meter) {
  const Problem& problem = covers.problem();
  const double upper_gy = problem.goal(point).upper_gy;
  std::optional<ConditionalRow> row =
      covers.row({point, seeds, sum_of_values(seeds, values), upper_gy, round}, values, meter);
  if (!row) return std::nullopt;
  const double room_gy = upper_gy - row->demand_gy;
  if (room_gy < 0 && seeds.size() > 1) return std::nullopt;
  std::vector<double> coefficients(problem.columns());
  for (int column = 0; column < problem.columns(); ++column) {
    coefficients[column] = std::min(problem.dose(point, column), upper_gy) - row->supply_gy[column];
  }
  for (const int column : seeds) coefficients[column] -= room_gy;
  return cut_from(covers, coefficients, std::move(row->slacks), {covers.variables().over_slack[point], 1},
                  covers.scales().dose_gy);
}

std::optional<Row> conflict_cut(const ConditionalCovers& covers, int point, int seed, int round,
                                std::span<const float> values, WorkMeter& meter) {
  const Problem& problem = covers.problem();
  const int over_slack = covers.variables().over_slack[point];
  const double room_gy = problem.goal(point).upper_gy + kDoseToleranceGy - problem.dose(point, seed);
  const DoseFloors& floors = covers.floors();
  if (floors.floor_gy(point) - floors.share_gy(point, seed) > room_gy + 1e-4 * covers.scales().dose_gy) {
    Row link{.terms = {{seed, 1}, {over_slack, -1}}};
    link.stiffness = row_stiffness(Loss::count, covers.variables().cost[over_slack], 1, covers.scales());
    return link;
  }
  std::optional<ConditionalRow> row =
      covers.row({point, {&seed, 1}, values[seed] - values[over_slack], std::numeric_limits<double>::infinity(), round},
                 values, meter);
  if (!row) return std::nullopt;
  const double excess_gy = row->demand_gy - row->supply_gy[seed] - room_gy;
  if (excess_gy < 1e-4 * covers.scales().dose_gy) return std::nullopt;
  std::vector<double> coefficients(problem.columns());
  for (int column = 0; column < problem.columns(); ++column) {
    coefficients[column] = std::max((problem.dose(point, column) - row->supply_gy[column]) / excess_gy, -1.0);
  }
  coefficients[seed] = 1;
  for (Term& slack : row->slacks) slack.coefficient = std::min(slack.coefficient / excess_gy, 1.0);
  return cut_from(covers, coefficients, std::move(row->slacks), {over_slack, 1}, 1);
}

std::optional<Row> surplus_cut(const ConditionalCovers& covers, int point, std::span<const int> seeds, int round,
                               std::span<const float> values, WorkMeter& meter) {
  const Variables& variables = covers.variables();
  const double lower_gy = covers.lower_gy(point);
  std::optional<ConditionalRow> row =
      covers.row({point, seeds, sum_of_values(seeds, values), lower_gy, round}, values, meter);
  if (!row) return std::nullopt;
  std::vector<double> coefficients = std::move(row->supply_gy);
  for (const int column : seeds) coefficients[column] += std::max(lower_gy - row->demand_gy, 0.0);
  for (double& coefficient : coefficients) coefficient = -std::min(coefficient, lower_gy);
  Row cut = cut_from(covers, coefficients, std::move(row->slacks),
                     {variables.under_slack[point], variables.binary_slacks ? covers.shortfall_gy(point) : 1},
                     covers.scales().dose_gy);
  cut.right_side = -lower_gy;
  return cut;
}

}  // namespace

Row lower_row(const ConditionalCovers& covers, int point) {
  const double shortfall_gy = covers.shortfall_gy(point);
  std::vector<double> coefficients(covers.problem().columns());
  for (int column = 0; column < std::ssize(coefficients); ++column) {
    coefficients[column] = -covers.counted_gy(point, column, shortfall_gy);
  }
  Row cut = cut_from(covers, coefficients, {},
                     {covers.variables().under_slack[point], covers.variables().binary_slacks ? shortfall_gy : 1},
                     covers.scales().dose_gy);
  cut.right_side = -covers.lower_gy(point) * (1 - 1e-10);
  return cut;
}

std::vector<Row> hot_spot_cuts(const ConditionalCovers& covers, int point, int round, std::span<const float> values,
                               WorkMeter& meter) {
  const double upper_gy = covers.problem().goal(point).upper_gy;
  if (covers.variables().over_slack[point] < 0 || upper_gy <= 0) return {};
  const bool counting = covers.variables().binary_slacks;
  const std::vector<int> hot = covers.hot_seeds(point, (counting ? kConflictShare : kHotShare) * upper_gy, values);
  meter.charge(3.0 * covers.problem().columns());
  const double least_violation = kLeastViolation * (counting ? 1 : covers.scales().dose_gy);
  std::vector<Row> cuts;
  for (std::size_t last = 0; last < std::min(hot.size(), kMostHotSeeds); ++last) {
    // Overdoses add up over seeds; a miss counts once.
    std::optional<Row> cut = counting
                                 ? conflict_cut(covers, point, hot[last], round, values, meter)
                                 : overdose_cut(covers, point, std::span(hot).first(last + 1), round, values, meter);
    if (cut && cut->violation(values) > least_violation) cuts.push_back(std::move(*cut));
  }
  return cuts;
}

std::vector<Row> surplus_cuts(const ConditionalCovers& covers, int point, int round, std::span<const float> values,
                              WorkMeter& meter) {
  const double lower_gy = covers.lower_gy(point);
  if (lower_gy <= 0) return {};
  const std::vector<int> hot = covers.hot_seeds(point, kLeastWantedShare * lower_gy, values);
  meter.charge(3.0 * covers.problem().columns());
  std::vector<Row> cuts;
  if (hot.empty()) return {};
  // An attempt is dear, so it is made only where the likely surplus is more than the row has to spare.
  double hope_gy = lower_row(covers, point).violation(values);
  meter.charge(8.0 * covers.problem().columns());
  for (std::size_t count = 1; count <= std::min(hot.size(), kMostHotSeeds); ++count) {
    const int last = hot[count - 1];
    const double gain =
        values[last] * (covers.counted_gy(point, last, covers.shortfall_gy(point)) - kLeastWantedShare * lower_gy);
    hope_gy += std::max(gain, 0.0);
    if (hope_gy <= 0 || (count > 1 && gain < 0.01 * lower_gy)) continue;
    std::optional<Row> cut = surplus_cut(covers, point, std::span(hot).first(count), round, values, meter);
    if (cut && cut->violation(values) > kLeastViolation * covers.scales().dose_gy) cuts.push_back(std::move(*cut));
  }
  return cuts;
}

}  // namespace seedplan
