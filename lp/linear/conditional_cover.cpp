#include "lp/linear/conditional_cover.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "lp/linear/kernels.hpp"

namespace seedplan {
namespace {

constexpr float kSmallestMultiplier = 1e-3F;
constexpr float kLargestMultiplier = 1.5F;
constexpr float kCoverStiffness = 0.8F;
constexpr int kFirstSweeps = 15;
constexpr int kSecondSweeps = 25;
constexpr double kSmallestValue = 0.01;
// The coldest points are ranked by their lack of dose over the square of their distance, softened by this.
constexpr double kNearMm = 5;

}  // namespace

/// Heats the point as little as possible while covering all others, within the part of the fractional plan that holds
/// one of the seeds. Only a few rows are held at a time. Their duals are the multipliers; any others would be valid
/// too.
class ConditionalCovers::Search {
 public:
  Search(const ConditionalCovers& covers, const CoverQuestion& question, std::span<const float> values)
      : covers_(covers),
        problem_(covers.problem_),
        question_(question),
        values_(values),
        per_gy_(1 / covers.scales_.dose_gy),
        clip_(covers.stride_, 0.0F),
        need_(covers.stride_, 0.0F) {
    held_.fill(-1);
    for (int column = 0; column < problem_.columns(); ++column) {
      if (values[column] < 1e-3 || is_given(column)) continue;
      others_.push_back(column);
      cost_.push_back(static_cast<float>(heating_gy(column) * per_gy_));
      upper_.push_back(static_cast<float>(std::min(values[column] / question.chance, 1.0)));
    }
    solution_.resize(others_.size());
    columns_.assign(others_.size() * kCoverRows, 0.0F);
    for (int point = 0; point < problem_.points(); ++point) {
      if (covers.lower_gy_[point] > 0 && point != question.point) set_need(point);
    }
  }

  // Each round leans more or less toward the point's own plane, since other neighbours give other cuts.
  void hold_nearest() {
    const double depth_stretch = std::array{1.5, 1.0, 2.2}[question_.round % 3];
    std::vector<std::pair<float, int>> ranked;
    for (int point = 0; point < problem_.points(); ++point) {
      Vec3 offset = problem_.points_mm()[point] - problem_.points_mm()[question_.point];
      offset.z *= depth_stretch;
      if (need_[point] > 0) ranked.emplace_back(static_cast<float>(dot(offset, offset)), point);
    }
    hold(ranked);
  }

  void hold_coldest(WorkMeter& meter) {
    AlignedVector<float> lack = need_;
    for (std::size_t k = 0; k < others_.size(); ++k) {
      if (solution_[k] == 0) continue;
      lp_kernels().add_clipped(-solution_[k], doses(others_[k]), covers_.floors_.shares(others_[k]), clip_.data(),
                               lack.data(), covers_.stride_);
      meter.charge(0.2 * covers_.stride_);
    }
    for (const int point : held_) {
      if (point >= 0) lack[point] = 0;
    }
    std::vector<std::pair<float, int>> ranked;
    for (int point = 0; point < problem_.points(); ++point) {
      if (lack[point] <= 0.005F) continue;
      const Vec3 offset = problem_.points_mm()[point] - problem_.points_mm()[question_.point];
      ranked.emplace_back(-lack[point] / static_cast<float>(kNearMm * kNearMm + dot(offset, offset)), point);
    }
    meter.charge(5.0 * problem_.points());
    hold(ranked);
  }

  void solve(int sweeps, WorkMeter& meter) {
    std::vector<float> scratch(others_.size());
    const int count = static_cast<int>(others_.size());
    lp_kernels().solve_cover({count, columns_.data(), cost_.data(), upper_.data(), held_need_.data(), scratch.data(),
                              kCoverStiffness, kLargestMultiplier, sweeps},
                             solution_.data(), multiplier_.data());
    meter.charge(count * (150 + 16.0 * sweeps));
  }

  ConditionalRow row(WorkMeter& meter) const {
    const Variables& variables = *covers_.variables_;
    ConditionalRow row{std::vector<double>(problem_.columns())};
    for (int i = 0; i < kCoverRows; ++i) {
      if (held_[i] < 0 || multiplier_[i] < kSmallestMultiplier) continue;
      const int point = held_[i];
      const double multiplier = multiplier_[i];
      const double lower_gy = covers_.lower_gy_[point];
      const double need_gy = most_need_gy(point);
      const double shortfall_gy = covers_.shortfall_gy(point);
      row.demand_gy += multiplier * lower_gy;
      row.slacks.push_back({variables.under_slack[point], multiplier * (variables.binary_slacks ? need_gy : 1)});
      for (int column = 0; column < problem_.columns(); ++column) {
        row.supply_gy[column] +=
            multiplier * covers_.counted_gy(point, column, is_given(column) ? shortfall_gy : need_gy);
      }
      meter.charge(3.0 * problem_.columns());
    }
    for (int column = 0; column < problem_.columns(); ++column) {
      if (is_given(column)) continue;
      double& supply_gy = row.supply_gy[column];
      const double spare_gy = supply_gy - heating_gy(column);
      // Taking a likely seed as present costs less than keeping its variable.
      const bool present = spare_gy > 0 && values_[column] > question_.chance;
      if (present) row.demand_gy -= spare_gy;
      if (present || spare_gy < 0) supply_gy = heating_gy(column);
    }
    row.demand_gy -= 1e-10 * covers_.scales_.dose_gy;  // Covers the rounding of these sums.
    return row;
  }

 private:
  bool is_given(int column) const { return std::ranges::find(question_.seeds, column) != question_.seeds.end(); }
  double heating_gy(int column) const { return std::min(problem_.dose(question_.point, column), question_.clip_gy); }
  const float* doses(int column) const { return &covers_.doses_[static_cast<std::size_t>(column) * covers_.stride_]; }

  // The most that a point still needs once one of the seeds is in.
  double most_need_gy(int point) const {
    double need_gy = 0;
    for (const int column : question_.seeds) {
      const double above_floor_gy = problem_.dose(point, column) - covers_.floors_.share_gy(point, column);
      need_gy = std::max(need_gy, covers_.shortfall_gy(point) - above_floor_gy);
    }
    return need_gy;
  }

  void set_need(int point) {
    const Variables& variables = *covers_.variables_;
    const double lower_gy = covers_.lower_gy_[point];
    const double need_gy = most_need_gy(point);
    double given_gy = 0;
    double chance = 0;
    for (const int column : question_.seeds) {
      given_gy += values_[column] * covers_.counted_gy(point, column, covers_.shortfall_gy(point));
      chance += values_[column];
    }
    const double excused_gy = values_[variables.under_slack[point]] * (variables.binary_slacks ? need_gy : 1);
    clip_[point] = static_cast<float>(need_gy * per_gy_);
    need_[point] = static_cast<float>((lower_gy - given_gy / chance - excused_gy / question_.chance) * per_gy_);
  }

  // Puts the first of the ranked points in the places of rows without a multiplier.
  void hold(std::vector<std::pair<float, int>>& ranked) {
    const auto places = std::ranges::count_if(multiplier_, [](float value) { return value < kSmallestMultiplier; });
    const auto end = ranked.begin() + std::min(places, std::ssize(ranked));
    std::nth_element(ranked.begin(), end, ranked.end());
    auto next = ranked.begin();
    for (int i = 0; i < kCoverRows && next != end; ++i) {
      if (multiplier_[i] >= kSmallestMultiplier) continue;
      const int point = held_[i] = next++->second;
      held_need_[i] = need_[point];
      for (std::size_t k = 0; k < others_.size(); ++k) {
        columns_[k * kCoverRows + i] =
            std::min(doses(others_[k])[point], covers_.floors_.shares(others_[k])[point] + clip_[point]);
      }
    }
  }

  const ConditionalCovers& covers_;
  const Problem& problem_;
  const CoverQuestion& question_;
  std::span<const float> values_;
  double per_gy_;
  AlignedVector<float> clip_, need_;  ///< For each point.
  std::vector<int> others_;           ///< The other seeds of the fractional plan.
  std::vector<float> cost_, upper_, solution_;
  AlignedVector<float> columns_;
  std::array<int, kCoverRows> held_{};
  alignas(64) std::array<float, kCoverRows> held_need_{};
  alignas(64) std::array<float, kCoverRows> multiplier_{};
};

ConditionalCovers::ConditionalCovers(const Problem& problem, std::shared_ptr<const Variables> variables,
                                     const DoseFloors& floors)
    : problem_(problem),
      variables_(std::move(variables)),
      floors_(floors),
      scales_(scales_of(problem.objective())),
      lower_gy_(problem.points()),
      stride_(round_up(problem.points(), kFloatLanes)),
      doses_(static_cast<std::size_t>(stride_) * problem.columns(), 0.0F) {
  const double tolerance_gy = variables_->binary_slacks ? kDoseToleranceGy : 0;
  for (int point = 0; point < problem.points(); ++point) {
    if (variables_->under_slack[point] >= 0)
      lower_gy_[point] = std::max(problem.goal(point).lower_gy - tolerance_gy, 0.0);
  }
  for (int column = 0; column < problem.columns(); ++column) {
    std::ranges::transform(problem.column(column), doses_.begin() + static_cast<std::ptrdiff_t>(column) * stride_,
                           [&](double dose_gy) { return static_cast<float>(dose_gy / scales_.dose_gy); });
  }
}

std::vector<int> ConditionalCovers::hot_seeds(int point, double least_gy, std::span<const float> values) const {
  std::vector<int> hot;
  for (int column = 0; column < problem_.columns(); ++column) {
    if (values[column] > kSmallestValue && problem_.dose(point, column) > least_gy) hot.push_back(column);
  }
  std::ranges::stable_sort(hot, std::greater{}, [&](int column) { return problem_.dose(point, column); });
  return hot;
}

std::optional<ConditionalRow> ConditionalCovers::row(const CoverQuestion& question, std::span<const float> values,
                                                     WorkMeter& meter) const {
  if (question.chance < kSmallestValue || question.chance > 1 + kSmallestValue) return std::nullopt;
  Search search(*this, question, values);
  meter.charge(45.0 * problem_.points());
  search.hold_nearest();
  search.solve(kFirstSweeps, meter);
  search.hold_coldest(meter);
  search.solve(kSecondSweeps, meter);
  return search.row(meter);
}

}  // namespace seedplan
