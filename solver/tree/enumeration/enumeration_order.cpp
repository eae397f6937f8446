#include "solver/tree/enumeration/enumeration_order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>

#include "brachy/base/threads.hpp"
#include "solver/tree/enumeration/enumeration.hpp"

namespace seedplan {
namespace {

struct Recipe {
  int last = 0;            ///< Index of the free column that ends the order.
  float hard_weight = 40;  ///< How many ordinary rows a hard one counts for.
  float widest = 4000;     ///< In steps; a wider interval decides nothing either.
};

// Builds an order from its end, each time with the column that keeps the intervals of the remaining seeds narrowest.
class OrderBuilder {
 public:
  OrderBuilder(const EnumerationRows& rows, Recipe recipe)
      : rows_(rows), recipe_(recipe), least_(1, std::vector<float>(rows.count())), most_(least_) {
    double ordinary = 0;
    int ordinary_count = 0;
    for (const double weight : rows.weight) {
      ordinary += std::isinf(weight) ? 0 : weight;
      ordinary_count += std::isinf(weight) ? 0 : 1;
    }
    for (const double weight : rows.weight) {
      const double relative = std::isinf(weight) ? weight : weight * ordinary_count / ordinary;
      importance_.push_back(static_cast<float>(std::min<double>(relative, recipe.hard_weight)));
    }
  }

  std::vector<int> build(WorkMeter& meter) {
    std::vector<int> left(rows_.free_columns.size());
    std::iota(left.begin(), left.end(), 0);
    const double density = (rows_.least_seeds + rows_.most_seeds) / (2.0 * static_cast<double>(left.size()));
    std::vector<int> order;
    for (int next = recipe_.last;;) {
      std::erase(left, next);
      order.push_back(rows_.free_columns[next]);
      if (left.empty()) break;
      include(next);
      const auto size = static_cast<int>(order.size());
      const int seeds = std::clamp(static_cast<int>(std::lround(std::min(density, 0.4) * (size + 1))), 1, size);
      float narrowest = std::numeric_limits<float>::infinity();
      for (const int candidate : left) {
        if (const float width = width_with(candidate, seeds); width < narrowest) {
          narrowest = width;
          next = candidate;
        }
      }
      meter.charge(1.5 * rows_.count() * static_cast<double>(rows_.free_columns.size()));
    }
    std::ranges::reverse(order);
    return order;
  }

 private:
  void include(int index) {
    const float* steps = rows_.column(index);
    least_.emplace_back(rows_.count(), 1e9F);
    most_.emplace_back(rows_.count(), 0.0F);
    for (std::size_t seeds = least_.size() - 1; seeds > 0; --seeds) {
      for (int r = 0; r < rows_.count(); ++r) {
        least_[seeds][r] = std::min(least_[seeds][r], least_[seeds - 1][r] + steps[r]);
        most_[seeds][r] = std::max(most_[seeds][r], most_[seeds - 1][r] + steps[r]);
      }
    }
  }

  float width_with(int index, int seeds) const {
    const float* steps = rows_.column(index);
    float sum = 0;
    for (int r = 0; r < rows_.count(); ++r) {
      const float width = std::max(most_[seeds][r], most_[seeds - 1][r] + steps[r]) -
                          std::min(least_[seeds][r], least_[seeds - 1][r] + steps[r]);
      sum += importance_[r] * std::min(width, recipe_.widest);
    }
    return sum;
  }

  const EnumerationRows& rows_;
  Recipe recipe_;
  std::vector<float> importance_;
  std::vector<std::vector<float>> least_;
  std::vector<std::vector<float>> most_;
};

// Each trial has its own random numbers and meter, so that the results do not depend on the threads.
template <class Trial>
void run_trials(std::span<EnumerationOrder> orders, Random& random, WorkMeter& meter, Trial trial) {
  const std::uint64_t seed = random.bits();
  std::vector<WorkMeter> meters(orders.size(), WorkMeter(meter.deadline()));
  for_each_index(static_cast<int>(orders.size()), [&](int index) {
    Random own(seed, index);
    trial(orders[index], own, meters[index]);
  });
  for (const WorkMeter& own : meters) meter.charge(own.spent());
}

}  // namespace

EnumerationOrder choose_enumeration_order(const EnumerationRows& rows, double cutoff, double seed_cost,
                                          double affordable_work, WorkMeter& meter) {
  constexpr int kFirstSample = 128;
  constexpr double kMostEffort = 1.2e9;
  constexpr double kMostTrialsAtOnce = 16;
  Random random(rows.free_columns.size());
  const int columns = static_cast<int>(rows.free_columns.size());
  const auto measure = [&](EnumerationOrder& order, int sample, Random& numbers, WorkMeter& spent) {
    order.work = Enumeration(rows, order.columns, cutoff, seed_cost, spent).estimate(sample, numbers, spent);
  };
  const double started = meter.spent();
  std::vector<EnumerationOrder> orders{{OrderBuilder(rows, {columns - 1}).build(meter)}};
  measure(orders.front(), kFirstSample, random, meter);
  if (orders.front().work > 4 * affordable_work) return orders.front();
  // A third of the effort goes into finding orders, and the rest into telling them apart.
  const double finding = std::min(0.03 * orders.front().work, kMostEffort) / 3;
  const double trial_work = std::max(meter.spent() - started, 1.0);
  while (meter.spent() - started < finding && !meter.interrupted()) {
    const double affordable_trials = (finding - (meter.spent() - started)) / trial_work;
    const auto count = static_cast<std::size_t>(std::clamp(affordable_trials, 1.0, kMostTrialsAtOnce));
    orders.resize(orders.size() + count);
    run_trials(std::span(orders).last(count), random, meter,
               [&](EnumerationOrder& order, Random& own, WorkMeter& spent) {
                 const Recipe recipe{own.below(columns), static_cast<float>(20 * std::pow(8, own.uniform())),
                                     static_cast<float>(3000 * std::pow(4, own.uniform()))};
                 order.columns = OrderBuilder(rows, recipe).build(spent);
                 measure(order, kFirstSample, own, spent);
               });
  }
  // The lowest of many rough estimates is mostly luck, so the best third is measured again, more closely each time.
  for (int sample = 4 * kFirstSample; orders.size() > 1 && !meter.interrupted(); sample *= 4) {
    std::ranges::stable_sort(orders, {}, &EnumerationOrder::work);
    orders.resize((orders.size() + 2) / 3);
    if (orders.size() == 1) break;
    run_trials(orders, random, meter, [&](EnumerationOrder& order, Random& own, WorkMeter& spent) {
      measure(order, std::min(sample, 16384), own, spent);
    });
  }
  return orders.front();
}

}  // namespace seedplan
