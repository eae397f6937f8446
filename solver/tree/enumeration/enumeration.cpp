#include "solver/tree/enumeration/enumeration.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

namespace seedplan {
namespace {

constexpr double kLargestWeight = 32767;
// With these, a hard row's weight still reaches the cutoff after every lane's toll is refunded.
constexpr double kScaledAllowance = 10000;
constexpr int kLargestToll = 700;
// Without any pruning; in practice such a subtree takes a hundredth of it.
constexpr double kSmallSubtreeWork = 1.2e8;
constexpr int kRowsPerOwner = 4;
constexpr float kUnreachable = 1e8F;

// A whole factor keeps whole weights exact.
double weight_scale_for(double allowance) {
  const double scale = kScaledAllowance / std::max(allowance, 1e-200);
  return scale >= 1 ? std::floor(scale) : scale;
}

std::uint16_t wrapped(float steps) { return static_cast<std::uint16_t>(static_cast<std::int32_t>(steps)); }

// Gives the lanes of the owned rows to the last columns, last first, and each row to the one that heats it most.
// Returns the row in each slot, or -1.
std::vector<int> arranged_rows(const std::vector<const float*>& columns, int rows, const EnumerationTables& tables) {
  std::vector<float> hottest(rows);
  std::vector<int> lane_of(rows);
  for (int lane = 0; lane < std::min(tables.columns, kEnumerationLanes); ++lane) {
    const float* steps = columns[tables.columns - 1 - lane];
    for (int row = 0; row < rows; ++row) {
      lane_of[row] = steps[row] > hottest[row] ? lane : lane_of[row];
      hottest[row] = std::max(hottest[row], steps[row]);
    }
  }
  std::vector<int> by_heat(rows);
  std::iota(by_heat.begin(), by_heat.end(), 0);
  std::ranges::stable_sort(by_heat, std::greater{}, [&](int row) { return hottest[row]; });
  std::vector<int> row_at(tables.rows, -1);
  std::vector<int> without_lane;
  for (const int row : by_heat) {
    int slot = lane_of[row];
    while (slot < tables.owned_rows && row_at[slot] >= 0) slot += kEnumerationLanes;
    (slot < tables.owned_rows ? row_at[slot] : without_lane.emplace_back()) = row;
  }
  auto slot = row_at.rbegin();
  for (const int row : without_lane) *(slot = std::find(slot, row_at.rend(), -1)) = row;
  return row_at;
}

// Any toll is valid. The best is what the last seed worth placing costs: one or two ordinary points.
int toll_for(std::span<const std::uint16_t> weights) {
  std::vector<int> soft;
  std::ranges::copy_if(weights, std::back_inserter(soft),
                       [](int weight) { return weight > 0 && weight < kLargestWeight; });
  if (soft.empty()) return 0;
  std::ranges::nth_element(soft, soft.begin() + std::ssize(soft) / 2);
  return std::min(3 * soft[soft.size() / 2] / 2, kLargestToll);
}

// A run of rows' ranges, and the sums that the remaining seeds can reach.
struct Reach {
  const float* lower;
  const float* upper;
  const float* least;
  const float* most;
  const float* certain;  ///< Comes on top; may be null.
};

void write_windows(const Reach& reach, int count, std::uint16_t* floors, int to_widths) {
  for (int r = 0; r < count; ++r) {
    floors[r] = wrapped(reach.lower[r] - reach.most[r] - (reach.certain != nullptr ? reach.certain[r] : 0));
  }
  for (int r = 0; r < count; ++r) {
    const float width = reach.upper[r] - reach.lower[r] + reach.most[r] - reach.least[r];
    floors[to_widths + r] = wrapped(std::min(std::max(width, 0.0F), 65535.0F));
  }
}

}  // namespace

Enumeration::Enumeration(const EnumerationRows& rows, std::span<const int> order, double cutoff, double seed_cost,
                         WorkMeter& meter)
    : rows_(rows),
      cutoff_(cutoff),
      seed_cost_(seed_cost),
      weight_scale_(weight_scale_for(cutoff - rows.settled_penalty)) {
  std::vector<const float*> columns;
  for (const int column : order) {
    const auto found = std::ranges::lower_bound(rows.free_columns, column);
    if (found == rows.free_columns.end() || *found != column) continue;
    order_.push_back(column);
    columns.push_back(rows.column(static_cast<int>(found - rows.free_columns.begin())));
  }
  tables_.rows = round_up(std::max(rows.count(), 1), kEnumerationLanes);
  tables_.owned_rows = std::min<int>(tables_.rows, kRowsPerOwner * kEnumerationLanes);
  tables_.columns = static_cast<int>(order_.size());
  tables_.most_seeds = rows.most_seeds;

  const std::vector<int> row_at = arranged_rows(columns, rows.count(), tables_);
  std::vector<float> lower(tables_.rows);
  std::vector<float> upper(tables_.rows);
  doses_.assign(columns.size() * tables_.rows, 0);
  weights_.assign(tables_.rows, 0);
  for (int slot = 0; slot < tables_.rows; ++slot) {
    const int row = row_at[slot];
    if (row < 0) continue;
    lower[slot] = rows.lower[row];
    upper[slot] = rows.upper[row];
    weights_[slot] = static_cast<std::uint16_t>(std::min(rows.weight[row] * weight_scale_, kLargestWeight));
    for (std::size_t j = 0; j < columns.size(); ++j) doses_[j * tables_.rows + slot] = wrapped(columns[j][row]);
  }
  windows_.resize(tables_.window_offset(tables_.columns + 1, 0));
  tables_.doses = doses_.data();
  tables_.weights = weights_.data();
  tables_.windows = windows_.data();
  tables_.toll = toll_for(weights_);
  fill_windows(lower, upper);
  node_work_ = 35 + 0.2 * (tables_.rows + tables_.owned_rows);
  meter.charge(0.7 * static_cast<double>(windows_.size()) + 4.0 * static_cast<double>(doses_.size()));
}

// From the last column back: the least and the most that each number of the remaining seeds can give each row,
// leaving out the row's owner.
void Enumeration::fill_windows(const std::vector<float>& lower, const std::vector<float>& upper) {
  const int rows = tables_.rows;
  const int owned = tables_.owned_rows;
  std::vector<std::vector<float>> least(tables_.most_seeds + 1, std::vector<float>(rows, kUnreachable));
  std::vector<std::vector<float>> most(tables_.most_seeds + 1, std::vector<float>(rows, -kUnreachable));
  least[0] = most[0] = std::vector<float>(rows);
  std::vector<float> from_owner(owned);
  std::vector<float> low_term(rows);
  std::vector<float> high_term(rows);
  for (int depth = tables_.columns, left = 0; depth >= 0; --depth, ++left) {
    if (left > 0) {
      std::copy_n(tables_.column(depth), rows, low_term.begin());
      high_term = low_term;
    }
    for (int r = left - 1; left > 0 && left <= kEnumerationLanes && r < owned; r += kEnumerationLanes) {
      from_owner[r] = std::exchange(low_term[r], kUnreachable);
      high_term[r] = -kUnreachable;
    }
    const int most_seeds = std::min(tables_.most_seeds, left);
    for (int seeds = most_seeds; seeds > 0; --seeds) {
      for (int r = 0; r < rows; ++r) least[seeds][r] = std::min(least[seeds][r], least[seeds - 1][r] + low_term[r]);
      for (int r = 0; r < rows; ++r) most[seeds][r] = std::max(most[seeds][r], most[seeds - 1][r] + high_term[r]);
    }
    for (int seeds = 0; seeds <= most_seeds; ++seeds) {
      std::uint16_t* without = &windows_[tables_.window_offset(depth, seeds)];
      std::uint16_t* with = without + rows + rows;
      write_windows({lower.data(), upper.data(), least[seeds].data(), most[seeds].data(), nullptr}, rows, without,
                    rows);
      std::copy_n(without, owned, with);
      std::copy_n(without + rows, owned, with + owned);
      // The first lanes have owners that are still free. Where all that are left must be in, both cases are that one.
      for (int first = 0; seeds > 0 && first < owned; first += kEnumerationLanes) {
        const Reach reach{&lower[first], &upper[first], &least[seeds - 1][first], &most[seeds - 1][first],
                          &from_owner[first]};
        write_windows(reach, std::min(left, kEnumerationLanes), with + first, owned);
        if (seeds == left) write_windows(reach, std::min(left, kEnumerationLanes), without + first, rows);
      }
    }
  }
}

int Enumeration::prune_level(int seeds) const {
  const double allowance = cutoff_ - rows_.settled_penalty - seed_cost_ * seeds;
  return allowance > 0 ? static_cast<int>(std::ceil(allowance * weight_scale_ * (1 + 1e-12))) : 0;
}

std::int64_t Enumeration::run(const Visitor& visitor, WorkMeter& meter) {
  AlignedVector<std::uint16_t> dose_stack(static_cast<std::size_t>(tables_.most_seeds + 1) * tables_.rows);
  std::vector<int> chosen(tables_.most_seeds + 1);
  const double budget = std::clamp(meter.budget() - meter.spent(), 1e5, 1e8) / node_work_;
  const int small_subtree = std::ilogb(kSmallSubtreeWork / node_work_);
  EnumerationSearch search{tables_,      0, 0, static_cast<std::int64_t>(budget), small_subtree, dose_stack.data(),
                           chosen.data()};
  int seeds = 0;
  search.reached = [&](int depth, int seeds_left) {
    Branch branch{std::span(order_).first(depth), {}, seeds};
    for (int i = seeds_left; i < seeds; ++i) branch.chosen.push_back(order_[chosen[i]]);
    if (seeds_left > 0 && seeds_left < tables_.columns - depth) {
      visitor.unexplored(branch);
      return;
    }
    branch.chosen.insert(branch.chosen.end(), order_.end() - seeds_left, order_.end());
    cutoff_ = std::min(cutoff_, visitor.plan(branch.chosen));
    search.prune_at = prune_level(seeds);
    // Recounting many plans is far slower than the nodes that the budget was set for.
    if (meter.exhausted()) search.node_budget = search.small_subtree = 0;
  };
  for (seeds = rows_.least_seeds; seeds <= rows_.most_seeds; ++seeds) {
    search.prune_at = prune_level(seeds);
    enumeration_kernel().search(search, seeds);
  }
  meter.charge(static_cast<double>(search.nodes) * node_work_);
  return search.nodes;
}

double Enumeration::estimate(int sample, Random& random, WorkMeter& meter) const {
  struct Probe {
    int slot;
    int seeds_left;
    int prune_at;
  };
  const auto rows = static_cast<std::size_t>(tables_.rows);
  AlignedVector<std::uint16_t> doses(rows * 2 * (sample + tables_.most_seeds + 1));
  AlignedVector<std::uint16_t> next_doses(doses.size());
  std::fill_n(doses.begin(), rows, 0);
  std::vector<Probe> level;
  for (int seeds = std::max(rows_.least_seeds, 1); seeds <= std::min(rows_.most_seeds, tables_.columns - 1); ++seeds) {
    level.push_back({0, seeds, prune_level(seeds)});
  }
  double nodes = 0;
  double stands_for = 1;
  for (int depth = 0; !level.empty() && !meter.interrupted(); ++depth) {
    nodes += stands_for * static_cast<double>(level.size());
    std::vector<Probe> next;
    for (const Probe& probe : level) {
      const std::uint16_t* dose = &doses[probe.slot * rows];
      const MissedWeights missed =
          enumeration_kernel().missed_weights(tables_, depth, probe.seeds_left, dose, &next_doses[next.size() * rows]);
      if (missed.with_seed < probe.prune_at && probe.seeds_left > 1) {
        next.push_back({static_cast<int>(next.size()), probe.seeds_left - 1, probe.prune_at});
      }
      if (missed.without_seed < probe.prune_at && probe.seeds_left < tables_.columns - depth - 1) {
        std::copy_n(dose, rows, &next_doses[next.size() * rows]);
        next.push_back({static_cast<int>(next.size()), probe.seeds_left, probe.prune_at});
      }
    }
    meter.charge(2 * node_work_ * static_cast<double>(level.size()));
    level.clear();
    // Evenly spaced picks keep the sample spread over the tree.
    const double stride = std::max(static_cast<double>(next.size()) / sample, 1.0);
    for (std::size_t i = 0; i < std::min<std::size_t>(next.size(), sample); ++i) {
      const double place = (static_cast<double>(i) + random.uniform()) * stride;
      level.push_back(next[std::min(static_cast<std::size_t>(place), next.size() - 1)]);
    }
    stands_for *= stride;
    doses.swap(next_doses);
  }
  return nodes * node_work_;
}

}  // namespace seedplan
