#include "heuristics/dose/dose_state.hpp"

#include <algorithm>
#include <cmath>

namespace seedplan {
namespace {

constexpr double kLargestCap = 32767;
constexpr double kLargestWeight = 16383;
// Stands in for the maximum norm: smooth enough to show progress, and far from overflowing a float.
constexpr double kLargestExponent = 12;

std::uint16_t to_lane(double value, double largest) {
  return static_cast<std::uint16_t>(static_cast<int>(2 * std::clamp(value, 0.0, largest) + 1) / 2);
}

struct Side {
  double cap_steps = kLargestCap;
  double cost_per_step = 0;
};

Side side_of(Loss loss, double weight, double step_gy, const Ramp& ramp) {
  if (!traits_of(loss).counts_misses) return {kLargestCap, weight * step_gy};
  const double steps = std::max(std::round(std::max(ramp.width_gy, weight / ramp.steepest) / step_gy), 1.0);
  return {steps, weight / steps};
}

// A steep ramp starts nearer to its bound, since the best plans tend to touch the bounds of heavy points.
double inset_for(const PointGoal& goal, const Ramp& ramp) {
  const bool steep = std::max(goal.under_weight, goal.over_weight) > ramp.steepest * ramp.width_gy;
  return steep ? 0.3 * ramp.inset_gy : ramp.inset_gy;
}

}  // namespace

DoseState::DoseState(const SearchMatrix& matrix, const MoveKernel& kernel)
    : matrix_(matrix),
      kernel_(kernel),
      dose_(std::size_t{kBlockPoints} * matrix.blocks(), std::uint16_t{0}),
      goals_(matrix.blocks()),
      blocks_(matrix.blocks()),
      state_{dose_.data(), blocks_.data(), matrix.blocks()},
      block_bits_(matrix.block_words()) {
  const Objective& objective = matrix.problem().objective();
  const Scales& scales = matrix.scales();
  if (objective.traits().is_norm) {
    state_.exponent =
        static_cast<float>(objective.traits().takes_worst ? kLargestExponent : std::min(objective.q, kLargestExponent));
    double heaviest = scales.weight;
    for (const PointGoal& goal : objective.goals) heaviest = std::max({heaviest, goal.under_weight, goal.over_weight});
    power_unit_ = heaviest * scales.dose_gy;
  }
  block_work_ = state_.exponent == 1 ? 5 : (state_.exponent == 2 ? 10 : 25);
  set_ramp({scales.dose_gy, 0, scales.weight / scales.dose_gy});
}

void DoseState::reset(std::span<const int> selection) {
  column_cost_ = 0;
  std::ranges::fill(dose_, 0);
  for (const int column : selection) {
    column_cost_ += matrix_.column_cost(column);
    if (matrix_.has_sums() && matrix_.summed_onto(column) < 0) continue;
    const std::uint16_t* steps = matrix_.column(column);
    const std::uint16_t* earlier = matrix_.has_sums() ? matrix_.column(matrix_.summed_onto(column)) : matrix_.zeros();
    for (std::uint16_t& dose : dose_) dose += *steps++ - *earlier++;
  }
  block_total_ = kernel_.apply(state_, {});
  work_ += 8.0 * matrix_.blocks() * static_cast<double>(selection.size() + 1);
}

void DoseState::set_goals(int block, const Ramp& ramp) {
  const Problem& problem = matrix_.problem();
  const Loss loss = problem.objective().loss;
  BlockGoals& points = goals_[block];
  std::array<Side, kBlockPoints> under{};
  std::array<Side, kBlockPoints> over{};
  double steepest = 1e-30;
  for (int lane = 0; lane < kBlockPoints; ++lane) {
    const int slot = block * kBlockPoints + lane;
    if (matrix_.point_of(slot) < 0) continue;
    const PointGoal& goal = problem.goal(matrix_.point_of(slot));
    const double step_gy = matrix_.step_gy(slot);
    const double inset_gy = traits_of(loss).counts_misses ? inset_for(goal, ramp) : 0;
    const bool two_sided = goal.lower_gy > 0 && goal.under_weight > 0 && goal.over_weight > 0;
    const double kept_gy = two_sided ? std::min(inset_gy, (goal.upper_gy - goal.lower_gy) / 4) : inset_gy;
    // The kernel needs lower <= upper, so a side without weight is moved out of the way.
    points.lower[lane] =
        goal.lower_gy > 0 && goal.under_weight > 0 ? to_lane((goal.lower_gy + kept_gy) / step_gy, kLargestCap) : 0;
    points.upper[lane] = goal.over_weight > 0 ? to_lane((goal.upper_gy - kept_gy) / step_gy, kLargestCap) : 0xFFFF;
    under[lane] = side_of(loss, goal.under_weight, step_gy, ramp);
    over[lane] =
        side_of(loss, traits_of(loss).counts_misses && goal.upper_gy < 0 ? 0 : goal.over_weight, step_gy, ramp);
    steepest = std::max({steepest, under[lane].cost_per_step, over[lane].cost_per_step});
  }
  const double unit = steepest / kLargestWeight;
  blocks_[block] = {&points, static_cast<float>(unit / power_unit_)};
  for (int lane = 0; lane < kBlockPoints; ++lane) {
    points.under_cap[lane] = to_lane(under[lane].cap_steps, kLargestCap);
    points.over_cap[lane] = to_lane(over[lane].cap_steps, kLargestCap);
    points.under_weight[lane] = to_lane(under[lane].cost_per_step / unit, kLargestWeight);
    points.over_weight[lane] = to_lane(over[lane].cost_per_step / unit, kLargestWeight);
  }
}

void DoseState::set_ramp(const Ramp& ramp) {
  for (int block = 0; block < matrix_.blocks(); ++block) {
    if (const int like = matrix_.first_like(block); like < block) {
      blocks_[block] = blocks_[like];
    } else {
      set_goals(block, ramp);
      work_ += 50.0 * kBlockPoints;
    }
  }
  block_total_ = kernel_.apply(state_, {});
  charge(2 * matrix_.blocks());
}

double DoseState::energy_of(double block_total) const {
  if (state_.exponent == 1) return block_total * power_unit_;
  return power_unit_ * std::pow(std::max(block_total, 0.0), 1 / state_.exponent);
}

double DoseState::change_of(float sum) const {
  return state_.exponent == 1 ? sum : energy_of(block_total_ + sum) - energy_of(block_total_);
}

inline void DoseState::set_columns(const Move& move) {
  const std::span<const int> added = move.added();
  const std::span<const int> removed = move.removed();
  pending_.pairs = static_cast<int>(std::max(added.size(), removed.size()));
  for (std::size_t pair = 0; pair < static_cast<std::size_t>(pending_.pairs); ++pair) {
    added_[pair] = pair < added.size() ? matrix_.column(added[pair]) : matrix_.zeros();
    removed_[pair] = pair < removed.size() ? matrix_.column(removed[pair]) : matrix_.zeros();
  }
}

// Along a run of seeds in rising z all sums but the first and the last cancel.
void DoseState::set_summed_columns(const Move& move) {
  int plus = 0;
  int minus = 0;
  const auto gather = [&](std::span<const int> columns, auto& ends, int& end_count, auto& starts, int& start_count) {
    int last = -1;
    for (const int column : columns) {
      const int earlier = matrix_.summed_onto(column);
      if (earlier < 0) continue;
      if (earlier == last) {
        --end_count;
      } else if (matrix_.column(earlier) != matrix_.zeros()) {
        starts[start_count++] = matrix_.column(earlier);
      }
      ends[end_count++] = matrix_.column(column);
      last = column;
    }
  };
  gather(move.added(), added_, plus, removed_, minus);
  gather(move.removed(), removed_, minus, added_, plus);
  pending_.pairs = std::max(plus, minus);
  std::fill(added_.begin() + plus, added_.begin() + pending_.pairs, matrix_.zeros());
  std::fill(removed_.begin() + minus, removed_.begin() + pending_.pairs, matrix_.zeros());
  // Drawing and checking such a move takes longer too.
  work_ += 25.0 * static_cast<double>(move.added().size() + move.removed().size());
}

DoseState::Change DoseState::near_change(const Move& move) {
  Change change;
  const std::span<const int> added = move.added();
  const std::span<const int> removed = move.removed();
  if (matrix_.has_sums()) {
    set_summed_columns(move);
  } else {
    set_columns(move);
  }
  for (const int column : added) change.column_cost += matrix_.column_cost(column);
  for (const int column : removed) change.column_cost -= matrix_.column_cost(column);
  for (std::size_t word = 0; word < block_bits_.size(); ++word) {
    std::uint64_t bits = 0;
    for (const int column : added) bits |= matrix_.near_blocks(column)[word];
    for (const int column : removed) bits |= matrix_.near_blocks(column)[word];
    block_bits_[word] = bits;
  }
  const KernelChange near = kernel_.change(state_, pending_, block_bits_.data());
  change.near_sum = near.cost;
  change.near = change_of(change.near_sum) + change.column_cost;
  charge(near.blocks);
  return change;
}

double DoseState::full_change(const Change& change) {
  for (std::uint64_t& bits : block_bits_) bits = ~bits;
  if (const int used = matrix_.blocks() % 64; used != 0) block_bits_.back() &= (std::uint64_t{1} << used) - 1;
  const KernelChange far = kernel_.change(state_, pending_, block_bits_.data());
  charge(far.blocks);
  return change_of(change.near_sum + far.cost) + change.column_cost;
}

void DoseState::apply(const Change& change) {
  block_total_ = kernel_.apply(state_, pending_);
  column_cost_ += change.column_cost;
  charge(2 * matrix_.blocks());
}

}  // namespace seedplan
