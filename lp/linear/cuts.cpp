#include "lp/linear/cuts.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "brachy/base/aligned.hpp"
#include "lp/linear/kernels.hpp"
#include "lp/linear/row_pool.hpp"

namespace seedplan {
namespace {

// A seed is worth a cut where it alone gives the point this share of its upper bound.
constexpr double kHotShare = 0.28;
constexpr std::size_t kMostHotSeeds = 3;
constexpr double kSmallestValue = 0.01;
constexpr float kSmallestMultiplier = 1e-3F;
constexpr float kLargestMultiplier = 1.5F;
constexpr float kCoverStiffness = 0.8F;

}  // namespace

/// One cut for one point, conditional on at least one of some hot seeds being in the plan.
class HotSpotCuts::Attempt {
 public:
  Attempt(const HotSpotCuts& cuts, int point, const std::vector<int>& neighbours, std::span<const int> hot,
          std::span<const float> values)
      : problem_(cuts.problem_),
        variables_(*cuts.variables_),
        scales_(cuts.scales_),
        neighbours_(neighbours),
        point_(point),
        hot_(hot),
        values_(values),
        counting_(variables_.binary_slacks),
        upper_gy_(problem_.goal(point).upper_gy + (counting_ ? kDoseToleranceGy : 0)) {
    for (const int column : hot) chance_ += values[column];
    if (counting_) chance_ -= values[variables_.over_slack[point]];
    for (std::size_t i = 0; i < neighbours_.size(); ++i) {
      lower_gy_[i] = std::max(problem_.goal(neighbours_[i]).lower_gy - (counting_ ? kDoseToleranceGy : 0), 0.0);
      for (const int column : hot) need_gy_[i] = std::max(need_gy_[i], lower_gy_[i] - covered(i, column, lower_gy_[i]));
    }
  }

  std::optional<Row> cut(WorkMeter& meter) {
    if (chance_ < kSmallestValue || chance_ > 1 + kSmallestValue) return std::nullopt;
    choose_multipliers(meter);
    aggregate(meter);
    return counting_ ? conflict_cut() : overdose_cut();
  }

 private:
  bool is_hot(int column) const { return std::ranges::find(hot_, column) != hot_.end(); }
  double covered(std::size_t i, int column, double most_gy) const {
    return std::min(problem_.dose(neighbours_[i], column), most_gy);
  }
  double heating(int column) const {
    return counting_ ? problem_.dose(point_, column) : std::min(problem_.dose(point_, column), upper_gy_);
  }

  // What the other seeds must give a neighbour in the part of the fractional plan that holds a hot seed.
  double conditional_need(std::size_t i) const {
    const double slack = values_[variables_.under_slack[neighbours_[i]]];
    if (counting_) return need_gy_[i] * (1 - slack / chance_);
    double from_hot = 0;
    for (const int column : hot_) from_hot += covered(i, column, lower_gy_[i]) * values_[column];
    return lower_gy_[i] - (from_hot + slack) / chance_;
  }

  // The duals of: heat the point as little as possible while covering its neighbours. Any others would be valid too.
  void choose_multipliers(WorkMeter& meter) {
    const double per_gy = 1 / scales_.dose_gy;
    alignas(64) std::array<float, kCoverRows> need{};
    for (std::size_t i = 0; i < neighbours_.size(); ++i) need[i] = static_cast<float>(conditional_need(i) * per_gy);
    AlignedVector<float> columns(static_cast<std::size_t>(problem_.columns()) * kCoverRows);
    std::vector<float> cost;
    std::vector<float> upper;
    for (int column = 0; column < problem_.columns(); ++column) {
      if (values_[column] < 1e-3 || is_hot(column)) continue;
      float* out = &columns[cost.size() * kCoverRows];
      for (std::size_t i = 0; i < kCoverRows; ++i) {
        out[i] = i < neighbours_.size() ? static_cast<float>(covered(i, column, need_gy_[i]) * per_gy) : 0;
      }
      cost.push_back(static_cast<float>(heating(column) * per_gy));
      upper.push_back(static_cast<float>(std::min(values_[column] / chance_, 1.0)));
    }
    std::vector<float> scratch(2 * cost.size());
    const int count = static_cast<int>(cost.size());
    // A conflict cut is divided by a small excess, so it needs the more exact multipliers.
    const int sweeps = counting_ ? 60 : 30;
    lp_kernels().cover_duals({count, columns.data(), cost.data(), upper.data(), need.data(), scratch.data(),
                              kCoverStiffness, kLargestMultiplier, sweeps},
                             multiplier_.data());
    meter.charge(count * (250 + 20.0 * sweeps));
  }

  // The point's upper row less the neighbours' lower rows: coefficients . x <= room, with all slacks at zero.
  void aggregate(WorkMeter& meter) {
    room_gy_ = upper_gy_;
    std::vector<std::size_t> used;
    for (std::size_t i = 0; i < neighbours_.size(); ++i) {
      if (multiplier_[i] < kSmallestMultiplier || need_gy_[i] == 0) continue;
      used.push_back(i);
      room_gy_ -= multiplier_[i] * lower_gy_[i];
      slacks_.push_back({variables_.under_slack[neighbours_[i]], -multiplier_[i] * (counting_ ? need_gy_[i] : 1)});
    }
    coefficients_.resize(problem_.columns());
    for (int column = 0; column < problem_.columns(); ++column) {
      const bool hot = is_hot(column);
      double coefficient = heating(column);
      for (const std::size_t i : used) {
        coefficient -= multiplier_[i] * covered(i, column, hot ? lower_gy_[i] : need_gy_[i]);
      }
      if (!hot && coefficient < 0 && values_[column] > chance_) {
        room_gy_ -= coefficient;  // Taking this seed as present costs less than keeping its variable.
        coefficient = 0;
      }
      coefficients_[column] = hot ? coefficient : std::min(coefficient, 0.0);
    }
    room_gy_ += 1e-10 * scales_.dose_gy;  // Covers the rounding of these sums.
    meter.charge(problem_.columns() * (10 + 3.0 * static_cast<double>(used.size())));
  }

  std::optional<Row> overdose_cut() {
    if (room_gy_ < 0 && hot_.size() > 1) return std::nullopt;
    for (const int column : hot_) coefficients_[column] -= room_gy_;
    return finished(scales_.dose_gy);
  }

  std::optional<Row> conflict_cut() {
    const double excess_gy = coefficients_[hot_.front()] - room_gy_;
    if (excess_gy < 1e-4 * scales_.dose_gy) return std::nullopt;
    for (double& coefficient : coefficients_) coefficient = std::max(coefficient / excess_gy, -1.0);
    for (Term& slack : slacks_) slack.coefficient = std::max(slack.coefficient / excess_gy, -1.0);
    coefficients_[hot_.front()] = 1;
    return finished(1);
  }

  Row finished(double miss_size) {
    Row row;
    row.set_dense(coefficients_);
    row.terms = std::move(slacks_);
    row.terms.push_back({variables_.over_slack[point_], -1});
    row.stiffness = row_stiffness(problem_.objective().loss, problem_.goal(point_).over_weight, miss_size, scales_);
    return row;
  }

  const Problem& problem_;
  const Variables& variables_;
  const Scales& scales_;
  const std::vector<int>& neighbours_;
  int point_;
  std::span<const int> hot_;
  std::span<const float> values_;
  bool counting_;
  double upper_gy_;
  double chance_ = 0;  ///< How much of the fractional plan the condition holds for.
  std::array<double, kCoverRows> lower_gy_{};
  std::array<double, kCoverRows> need_gy_{};  ///< The most that a neighbour still needs once a hot seed is in.
  alignas(64) std::array<float, kCoverRows> multiplier_{};
  std::vector<double> coefficients_;
  std::vector<Term> slacks_;
  double room_gy_ = 0;
};

HotSpotCuts::HotSpotCuts(const Problem& problem, std::shared_ptr<const Variables> variables)
    : problem_(problem), variables_(std::move(variables)), scales_(scales_of(problem.objective())) {}

// The closest points with a lower bound. Each round leans more or less toward the point's own plane, since other
// neighbours give other cuts.
std::vector<int> HotSpotCuts::neighbours_of(int point, int round) const {
  const double depth_stretch = std::array{1.5, 1.0, 2.2}[round % 3];
  std::vector<std::pair<double, int>> by_distance;
  for (int other = 0; other < problem_.points(); ++other) {
    Vec3 offset = problem_.points_mm()[other] - problem_.points_mm()[point];
    offset.z *= depth_stretch;
    if (other != point && variables_->under_slack[other] >= 0) by_distance.emplace_back(dot(offset, offset), other);
  }
  const auto end = by_distance.begin() + std::min<std::ptrdiff_t>(kCoverRows, std::ssize(by_distance));
  std::partial_sort(by_distance.begin(), end, by_distance.end());
  std::vector<int> neighbours;
  for (auto entry = by_distance.begin(); entry != end; ++entry) neighbours.push_back(entry->second);
  return neighbours;
}

std::vector<Row> HotSpotCuts::separate(int point, int round, std::span<const float> values, WorkMeter& meter) const {
  const double upper_gy = problem_.goal(point).upper_gy;
  if (variables_->over_slack[point] < 0 || upper_gy <= 0) return {};
  std::vector<int> hot;
  for (int column = 0; column < problem_.columns(); ++column) {
    if (values[column] > kSmallestValue && problem_.dose(point, column) > kHotShare * upper_gy) hot.push_back(column);
  }
  meter.charge(3.0 * problem_.columns());
  if (hot.empty()) return {};
  const std::vector<int> neighbours = neighbours_of(point, round);
  meter.charge(15.0 * problem_.points());
  std::ranges::stable_sort(hot, std::greater{}, [&](int column) { return problem_.dose(point, column); });

  const bool counting = variables_->binary_slacks;
  const double least_violation = counting ? 0.005 : 0.003 * scales_.dose_gy;
  std::vector<Row> cuts;
  for (std::size_t last = 0; last < std::min(hot.size(), kMostHotSeeds); ++last) {
    // Overdoses add up over seeds; a miss counts once.
    const std::span<const int> condition = counting ? std::span(hot).subspan(last, 1) : std::span(hot).first(last + 1);
    std::optional<Row> cut = Attempt(*this, point, neighbours, condition, values).cut(meter);
    if (cut && cut->violation(values) > least_violation) cuts.push_back(std::move(*cut));
  }
  return cuts;
}

}  // namespace seedplan
