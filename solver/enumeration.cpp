#include "solver/enumeration.hpp"

#include <algorithm>
#include <cmath>

namespace seedplan {
namespace {

constexpr double kLargestWeight = 32767;

// A whole factor keeps whole weights exact.
double weight_scale_for(double cutoff) {
  const double scale = 30000 / std::max(cutoff, 1e-200);
  return scale >= 1 ? std::floor(scale) : scale;
}

std::uint16_t wrapped(float steps) { return static_cast<std::uint16_t>(static_cast<std::int32_t>(steps)); }

}  // namespace

Enumeration::Enumeration(const EnumerationRows& rows, std::span<const int> order, double cutoff, double seed_cost,
                         WorkMeter& meter)
    : rows_(rows), cutoff_(cutoff), seed_cost_(seed_cost), weight_scale_(weight_scale_for(cutoff)) {
  const int padded = round_up(std::max(rows.count(), 1), kEnumerationLanes);
  for (const int column : order) {
    const auto found = std::ranges::lower_bound(rows.free_columns, column);
    if (found == rows.free_columns.end() || *found != column) continue;
    order_.push_back(column);
    const float* steps = rows.column(static_cast<int>(found - rows.free_columns.begin()));
    doses_.resize(order_.size() * padded, 0);
    std::transform(steps, steps + rows.count(), doses_.end() - padded, wrapped);
  }
  weights_.assign(padded, 0);
  for (int row = 0; row < rows.count(); ++row) {
    weights_[row] = static_cast<std::uint16_t>(std::min(rows.weight[row] * weight_scale_, kLargestWeight));
  }
  tables_ = {padded, static_cast<int>(order_.size()), rows.most_seeds, doses_.data(), nullptr, weights_.data()};
  windows_.resize(tables_.window_offset(tables_.columns + 1, 0));
  tables_.windows = windows_.data();
  fill_windows();
  node_work_ = 20 + 0.12 * padded;
  meter.charge(0.7 * static_cast<double>(windows_.size()));
}

// From the last column back: the least and the most that each number of the remaining seeds can give each row.
void Enumeration::fill_windows() {
  const std::size_t rows = tables_.rows;
  std::vector<float> lower = rows_.lower;
  std::vector<float> upper = rows_.upper;
  lower.resize(rows);
  upper.resize(rows);
  std::vector<std::vector<float>> least(tables_.most_seeds + 1, std::vector<float>(rows, 1e9F));
  std::vector<std::vector<float>> most(tables_.most_seeds + 1, std::vector<float>(rows, 0));
  least[0] = most[0];
  for (int depth = tables_.columns; depth >= 0; --depth) {
    for (int seeds = std::min(tables_.most_seeds, tables_.columns - depth); seeds >= 0; --seeds) {
      float* low = least[seeds].data();
      float* high = most[seeds].data();
      if (seeds > 0) {
        const std::uint16_t* column = tables_.column(depth);
        const float* fewer_low = least[seeds - 1].data();
        const float* fewer_high = most[seeds - 1].data();
        for (std::size_t r = 0; r < rows; ++r) low[r] = std::min(low[r], fewer_low[r] + static_cast<float>(column[r]));
        for (std::size_t r = 0; r < rows; ++r) high[r] = std::max(high[r], fewer_high[r] + static_cast<float>(column[r]));
      }
      std::uint16_t* floor = &windows_[tables_.window_offset(depth, seeds)];
      for (std::size_t r = 0; r < rows; ++r) {
        floor[r] = wrapped(lower[r] - high[r]);
        floor[rows + r] = wrapped(std::min(upper[r] - lower[r] + high[r] - low[r], 65535.0F));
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
  EnumerationSearch search{tables_, 0, 0, static_cast<std::int64_t>(budget), dose_stack.data(), chosen.data()};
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
    if (meter.exhausted()) search.node_budget = 0;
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
  const auto survives = [&](const std::uint16_t* dose, int depth, const Probe& probe) {
    return probe.seeds_left > 0 && probe.seeds_left < tables_.columns - depth &&
           enumeration_kernel().missed_weight(tables_, dose, depth, probe.seeds_left) < probe.prune_at;
  };
  AlignedVector<std::uint16_t> doses(rows * 2 * (sample + tables_.most_seeds + 1));
  AlignedVector<std::uint16_t> next_doses(doses.size());
  std::fill_n(doses.begin(), rows, 0);
  std::vector<Probe> level;
  for (int seeds = rows_.least_seeds; seeds <= rows_.most_seeds; ++seeds) {
    if (const Probe probe{0, seeds, prune_level(seeds)}; survives(doses.data(), 0, probe)) level.push_back(probe);
  }
  double nodes = 0;
  double stands_for = 1;
  for (int depth = 0; !level.empty() && !meter.interrupted(); ++depth) {
    nodes += stands_for * static_cast<double>(level.size());
    std::vector<Probe> next;
    for (const Probe& probe : level) {
      for (const int placed : {0, 1}) {
        const Probe child{static_cast<int>(next.size()), probe.seeds_left - placed, probe.prune_at};
        std::uint16_t* dose = &next_doses[next.size() * rows];
        std::copy_n(&doses[probe.slot * rows], rows, dose);
        if (placed == 1) std::transform(dose, dose + rows, tables_.column(depth), dose, std::plus{});
        if (survives(dose, depth + 1, child)) next.push_back(child);
      }
    }
    meter.charge(3 * node_work_ * static_cast<double>(level.size()));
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
