#include "heuristics/dose/search_matrix.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

namespace seedplan {
namespace {

// The upper bound sits near a tenth of the 16-bit range, which leaves room for the sum of many close seeds.
constexpr double kStepsToUpperBound = 6000;
constexpr double kClippedSteps = 8000;
// The faces and edges of a grid cube.
constexpr int kNeighbours = 18;
// A column's near blocks hold the points of about this many positions.
constexpr double kNearPositions = 35;

int type_count(const Layout& layout) { return layout.candidates.back().seed.type + 1; }

bool clips(Loss loss) { return traits_of(loss).adds_over_points; }

// Splits along the longest side, at a multiple of the block size, until each part is one block.
void sort_into_blocks(std::span<int> points, const std::vector<Vec3>& xyz) {
  if (points.size() <= kBlockPoints) return;
  double Vec3::*longest = &Vec3::x;
  double longest_side = -1;
  for (double Vec3::*axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](int p) { return xyz[p].*axis; });
    if (const double side = xyz[high].*axis - xyz[low].*axis; side > longest_side) {
      longest_side = side;
      longest = axis;
    }
  }
  std::ranges::stable_sort(points, {}, [&](int p) { return xyz[p].*longest; });
  const int half = round_up(static_cast<int>(points.size()) / 2, kBlockPoints);
  sort_into_blocks(points.first(half), xyz);
  sort_into_blocks(points.subspan(half), xyz);
}

// Enough to see the hottest spot of any column; the dose falls too fast for more than a few to add up.
double largest_dose(const Problem& problem) {
  double largest = 0;
  const int stride = 1 + problem.columns() / 256;
  for (int column = 0; column < problem.columns(); column += stride) {
    for (const double dose_gy : problem.column(column)) largest = std::max(largest, dose_gy);
  }
  return largest;
}

}  // namespace

bool is_right_image(const Layout& layout, int column) {
  const Candidate& candidate = layout.candidates[column];
  return candidate.twin >= 0 && layout.candidates[candidate.twin].xyz_mm.x < candidate.xyz_mm.x;
}

std::vector<int> closest_columns(const Layout& layout, Vec3 place, int count) {
  std::vector<double> squares(layout.candidates.size());
  std::ranges::transform(layout.candidates, squares.begin(),
                         [&](const Candidate& one) { return dot(one.xyz_mm - place, one.xyz_mm - place); });
  count = std::min(count, layout.columns());
  // Counting is far quicker than sorting, so it first finds a ball that holds enough.
  double reach = 16;
  while (std::ranges::count_if(squares, [&](double square) { return !(square > reach); }) < count) reach *= 2;
  std::vector<std::pair<double, int>> by_distance;
  by_distance.reserve(3 * static_cast<std::size_t>(count));
  for (int column = 0; column < layout.columns(); ++column) {
    if (!(squares[column] > reach)) by_distance.emplace_back(squares[column], column);
  }
  std::ranges::sort(by_distance);
  std::vector<int> closest(count);
  for (int i = 0; i < count; ++i) closest[i] = by_distance[i].second;
  return closest;
}

SearchMatrix::SearchMatrix(const Problem& problem)
    : problem_(problem),
      scales_(scales_of(problem.objective())),
      point_of_slot_(problem.points()),
      column_cost_(problem.columns()),
      neighbour_count_(std::min({(kNeighbours + 1) * type_count(problem.layout()), problem.columns(), 64}) - 1),
      neighbours_(static_cast<std::size_t>(problem.columns()) * neighbour_count_) {
  std::iota(point_of_slot_.begin(), point_of_slot_.end(), 0);
  // Heavy points feel a move from anywhere in the gland, so they get blocks of their own.
  const auto ordinary = std::stable_partition(point_of_slot_.begin(), point_of_slot_.end(), [&](int p) {
    return std::max(problem.goal(p).under_weight, problem.goal(p).over_weight) > scales_.heavy_weight();
  });
  const int heavy = static_cast<int>(ordinary - point_of_slot_.begin());
  heavy_blocks_ = round_up(heavy, kBlockPoints) / kBlockPoints;
  point_of_slot_.insert(ordinary, heavy_blocks_ * kBlockPoints - heavy, -1);
  sort_into_blocks(std::span(point_of_slot_).first(heavy), problem.points_mm());
  sort_into_blocks(std::span(point_of_slot_).subspan(std::size_t{kBlockPoints} * heavy_blocks_), problem.points_mm());
  point_of_slot_.resize(round_up(static_cast<int>(point_of_slot_.size()), kBlockPoints), -1);
  find_like_blocks();

  const double hot_spot_step = clips(problem.objective().loss) ? 0 : largest_dose(problem) / 20000;
  for (const int point : point_of_slot_) {
    const double upper_gy = point < 0 ? 0 : problem.goal(point).upper_gy;
    step_gy_.push_back(std::max(std::max(upper_gy, scales_.dose_gy) / kStepsToUpperBound, hot_spot_step));
  }
  steps_.resize(point_of_slot_.size() * (problem.columns() + 1));
  std::fill(steps_.end() - std::ssize(point_of_slot_), steps_.end(), 0);
  near_blocks_.resize(static_cast<std::size_t>(problem.columns()) * block_words());
  if (problem.layout().strands || problem.layout().mirror_x_mm) plan_sums();
}

void SearchMatrix::plan_sums() {
  const Layout& layout = problem_.layout();
  for (int column = 0; column < layout.columns(); ++column) {
    const Candidate& candidate = layout.candidates[column];
    const int earlier =
        candidate.previous_in_strand.empty() ? layout.columns() : candidate.previous_in_strand[candidate.seed.type];
    summed_onto_.push_back(is_right_image(layout, column) ? -1 : earlier);
  }
}

// A case has few kinds of points, so blocks with their lanes sorted by goal come in few patterns.
void SearchMatrix::find_like_blocks() {
  using GoalKey = std::array<double, 4>;
  const auto key_of = [&](int point) {
    const PointGoal goal = point < 0 ? PointGoal{.under_weight = -1} : problem_.goal(point);
    return GoalKey{goal.under_weight, goal.over_weight, goal.lower_gy, goal.upper_gy};
  };
  std::map<std::array<GoalKey, kBlockPoints>, int> first_with;
  for (int block = 0; block < blocks(); ++block) {
    const std::span<int> points = std::span(point_of_slot_).subspan(std::size_t{kBlockPoints} * block, kBlockPoints);
    std::ranges::stable_sort(points, {}, key_of);
    std::array<GoalKey, kBlockPoints> pattern{};
    std::ranges::transform(points, pattern.begin(), key_of);
    first_like_.push_back(first_with.try_emplace(pattern, block).first->second);
  }
}

// The first column of a chain fills them all.
void SearchMatrix::fill_column(int column) {
  if (has_sums() && summed_onto(column) != problem_.columns()) return;
  for (const std::uint16_t* earlier = zeros();;) {
    const Candidate& candidate = problem_.layout().candidates[column];
    std::uint16_t* sum = steps_.data() + column * point_of_slot_.size();
    std::copy_n(earlier, point_of_slot_.size(), sum);
    add_column(column, sum);
    if (candidate.twin >= 0) add_column(candidate.twin, sum);
    if (candidate.next_in_strand.empty()) return;
    column = candidate.next_in_strand[candidate.seed.type];
    earlier = sum;
  }
}

void SearchMatrix::add_column(int column, std::uint16_t* sum) {
  const Loss loss = problem_.objective().loss;
  const double most_steps = clips(loss) ? kClippedSteps : 30000;
  const std::span<const double> dose_gy = problem_.column(column);
  const bool charges_excess = traits_of(loss).sums_deviations;
  std::vector<float> importance(blocks());
  // Short loops without branches, which the compiler turns into vector code.
  for (int block = 0; block < blocks(); ++block) {
    const std::size_t first = std::size_t{kBlockPoints} * block;
    const int* points = &point_of_slot_[first];
    std::array<double, kBlockPoints> steps{};
    std::array<int, kBlockPoints> kept{};
    for (int i = 0; i < kBlockPoints; ++i) steps[i] = points[i] < 0 ? 0 : dose_gy[points[i]];
    for (int i = 0; i < kBlockPoints; ++i) steps[i] /= step_gy_[first + i];
    for (int i = 0; i < kBlockPoints; ++i)
      kept[i] = static_cast<int>(2 * (steps[i] < most_steps ? steps[i] : most_steps) + 1) >> 1;
    std::int64_t squares = 0;
    for (int i = 0; i < kBlockPoints; ++i) {
      sum[first + i] += static_cast<std::uint16_t>(kept[i]);
      squares += kept[i] * kept[i];
    }
    importance[block] = static_cast<float>(squares);
    if (!charges_excess || static_cast<double>(squares) < most_steps * most_steps) continue;
    for (int i = 0; i < kBlockPoints; ++i) {
      if (steps[i] > most_steps)
        column_cost_[column] += problem_.goal(points[i]).over_weight * (steps[i] - most_steps) * step_gy_[first + i];
    }
  }
  mark_near_blocks(column, importance);

  const Layout& layout = problem_.layout();
  std::vector<int> closest = closest_columns(layout, layout.candidates[column].xyz_mm, neighbour_count_ + 1);
  std::erase(closest, column);
  std::copy_n(closest.begin(), neighbour_count_, neighbours_.begin() + std::ptrdiff_t{column} * neighbour_count_);
}

void SearchMatrix::mark_near_blocks(int column, const std::vector<float>& importance) {
  std::vector<int> order(blocks());
  std::iota(order.begin(), order.end(), 0);
  // A seed reaches about the same volume in any gland, so the count follows the points per position.
  const Layout& layout = problem_.layout();
  const double positions = static_cast<double>(layout.columns()) / type_count(layout);
  const int ordinary = std::max(4, static_cast<int>(kNearPositions * blocks() / positions));
  const int near = std::min(blocks(), heavy_blocks_ + ordinary);
  std::ranges::nth_element(order.begin() + heavy_blocks_, order.begin() + near, order.end(), {},
                           [&](int block) { return std::pair(-importance[block], block); });
  order.resize(near);
  std::uint64_t* bits = near_blocks_.data() + static_cast<std::size_t>(column) * block_words();
  for (const int block : order) bits[block / 64] |= std::uint64_t{1} << (block % 64);
}

}  // namespace seedplan
