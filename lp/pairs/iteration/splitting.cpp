#include "lp/pairs/iteration/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lp/pairs/kernels/in_parts.hpp"

namespace seedplan {
namespace {

// The steps are in units of an ordinary point's weight times the prescription. They come from a search on glands of
// 100 to 400 positions, where half or twice any of them cost at most a quarter more steps.
constexpr double kRowStep = 0.07;
constexpr double kConeStep = 0.009;
constexpr double kBoxStep = 0.0063;
// With no rows to restrain the products, the box must do it alone.
constexpr double kBoxStepForSquares = 0.02;
constexpr float kRelaxation = 1.8F;
// Rare patterns converge slowly and hold the certificate back, so no seed is centred as rare, whatever its value.
constexpr double kLeastCentre = 0.27;
constexpr float kCentreFollows = 0.4F;
// The duals circle around their limit, so their mean over some steps gives a better bound than the last ones.
constexpr float kMostAveragedSteps = 20;
constexpr int kBlocksInAPart = 8;
constexpr int kRowsInAPart = 8;

int parts_of(int count, int each) { return (count + each - 1) / each; }

// A symmetric form over (1, x) as one over (1, t).
template <class Entry>
SquareMatrix centred_form(const Centring& centring, Entry entry) {
  const int size = static_cast<int>(centring.mean.size());
  SquareMatrix form(size);
  for (int j = 1; j < size; ++j) {
    double first = entry(j, 0);
    for (int k = 1; k < size; ++k) {
      const double value = entry(j, k);
      form[j][k] = static_cast<float>(value) * centring.spread[j] * centring.spread[k];
      first += value * centring.mean[k];
    }
    form[0][j] = form[j][0] = static_cast<float>(first) * centring.spread[j];
  }
  return form;
}

}  // namespace

/// An earlier state, conditioned on what has been fixed since.
struct Splitting::Start {
  Start(const Subproblem& problem, const PairState* state) : old(state) {
    for (int j = 0; j < problem.model.size(); ++j) {
      values.push_back(problem.state[j] == Fixed::free ? static_cast<float>(problem.model.variables[j].usual_value)
                                                       : static_cast<float>(problem.state[j]));
    }
    if (old == nullptr) return;
    moments = old->moments;
    old_index.push_back(0);
    for (int index = 1; index < moments.covariance.size; ++index) {
      const int variable = old->free[index - 1];
      if (problem.state[variable] == Fixed::free) {
        old_index.push_back(index);
        continue;
      }
      moments.condition(index, values[variable]);
      if (problem.state[variable] == Fixed::on) now_on.push_back(index);
    }
    for (int j = 1; j < problem.size(); ++j)
      values[problem.free[j - 1]] = std::clamp(moments.mean[old_index[j]], 0.0F, 1.0F);
  }

  Centring centring(const Subproblem& problem) const {
    Centring chosen{{0}, {1}};
    for (const int variable : problem.free) {
      const auto usual = static_cast<float>(std::max(problem.model.variables[variable].usual_value, kLeastCentre));
      chosen.mean.push_back(usual + kCentreFollows * (values[variable] - usual));
      chosen.spread.push_back(std::sqrt(chosen.mean.back() * (1 - chosen.mean.back())));
    }
    return chosen;
  }

  // The multiplier of a product with a variable that is now 1 becomes one of a square, so the dual stays semidefinite.
  double product_dual(int j, int k) const {
    const auto old_dual = [&](int a, int b) {
      return old->products[std::max(a, b) * moments.covariance.size + std::min(a, b)];
    };
    if (k != 0 && k != j) return -old_dual(old_index[j], old_index[k]);
    double own = old_dual(old_index[j], old_index[j]);
    for (const int index : now_on) own -= 2 * old_dual(old_index[j], index);
    return k == 0 ? own / 2 : -own;
  }

  const PairState* old;
  std::vector<float> values;  ///< Of the model's variables.
  PlanMoments moments;
  std::vector<int> old_index;
  std::vector<int> now_on;
};

Splitting::Splitting(const Subproblem& problem, const PairState* start, bool parallel, const Deadline& deadline)
    : Splitting(problem, Start(problem, start), parallel, deadline) {}

Splitting::Splitting(const Subproblem& problem, const Start& start, bool parallel, const Deadline& deadline)
    : problem_(problem),
      parallel_(parallel),
      size_(problem.size()),
      centring_(start.centring(problem)),
      cone_step_(static_cast<float>(kConeStep * problem.model.matrix_stiffness)),
      box_step_(
          static_cast<float>((problem.model.squared ? kBoxStepForSquares : kBoxStep) * problem.model.matrix_stiffness)),
      skew_step_(cone_step_ + box_step_),
      rows_(problem, centring_, kRowStep),
      least_squares_(problem, centring_, rows_, skew_step_),
      spectrum_(size_),
      box_(problem, centring_),
      objective_(centred_form(centring_, [&](int j, int k) { return problem.objective[j * size_ + k]; })),
      cone_point_(size_),
      cone_(size_),
      box_point_(size_),
      skew_(size_),
      solution_(size_),
      mean_lift_(size_),
      point_(rows_.change),
      reflected_(point_),
      solved_(point_),
      mean_dual_(point_) {
  in_parts(size_ + 1, parallel_, [&](int part) {
    if (part < size_) return least_squares_.factor(part, deadline);
    if (start.old != nullptr) rows_.start_from(start.old->rows, problem, start.values, mean_dual_);
  });
  for (int block = 0; block < rows_.blocks(); ++block) {
    step_kernels().block_moments(rows_.block(block), &point_[rows_.moments_at(block * kBlockRows)]);
  }
  for (int j = 0; j < size_; ++j) cone_point_[j][j] = box_point_[j][j] = 1;
  if (start.old != nullptr) {
    start_matrices(start);
    return;
  }
  for (std::size_t at = 0; at < objective_.values.size(); ++at)
    cone_point_.values[at] -= objective_.values[at] / cone_step_;
}

// Each copy's point is the primal plus its dual over its step size. The cone's dual is what balances the others.
void Splitting::start_matrices(const Start& start) {
  SquareMatrix box_dual = centred_form(centring_, [&](int j, int k) { return start.product_dual(j, k); });
  SquareMatrix pull = objective_;
  AlignedVector<float>& t = box_.first_row();
  for (int j = 0; j < size_; ++j) {
    least_squares_.add_pull(j, mean_dual_.data(), pull[j]);
    if (j > 0) t[j] = (start.moments.mean[start.old_index[j]] - centring_.mean[j]) / centring_.spread[j];
  }
  for (int j = 1; j < size_; ++j) box_dual[0][0] -= t[j] * ((pull[0][j] + pull[j][0]) / 2 + box_dual[0][j]);
  for (int j = 0; j < size_; ++j) {
    const float* const covariance = start.moments.covariance[start.old_index[j]];
    for (int k = 0; k < size_; ++k) {
      const float primal = (j == 0 ? 1 : t[j]) * (k == 0 ? 1 : t[k]) +
                           covariance[start.old_index[k]] / (centring_.spread[j] * centring_.spread[k]);
      box_point_[j][k] = primal + box_dual[j][k] / box_step_;
      cone_point_[j][k] = primal - ((pull[j][k] + pull[k][j]) / 2 + box_dual[j][k]) / cone_step_;
      skew_[j][k] = (pull[k][j] - pull[j][k]) / (2 * skew_step_);
    }
  }
}

void Splitting::step() {
  newest_share_ = 1 / std::min(kMostAveragedSteps, 1 + 0.3F * static_cast<float>(steps_++));
  const int block_parts = parts_of(rows_.blocks(), kBlocksInAPart);
  const auto blocks_of = [&](int part, const auto& visit) {
    for (int block = part * kBlocksInAPart; block < std::min((part + 1) * kBlocksInAPart, rows_.blocks()); ++block)
      visit(block);
  };
  in_parts(2 + block_parts, parallel_, [&](int part) {
    if (part == 0) return spectrum_.reduce(cone_point_);
    if (part == 1 + block_parts) return box_.project(box_point_);
    blocks_of(part - 1, [&](int block) {
      const int at = rows_.moments_at(block * kBlockRows);
      step_kernels().advance_block(rows_.block(block), &rows_.change[at], kRelaxation, &reflected_[at]);
    });
  });
  in_parts(spectrum_.panels(), parallel_, [&](int panel) { spectrum_.find_panel(panel); });
  in_parts(parts_of(size_, kRowsInAPart), parallel_,
           [&](int part) { solve_rows(part * kRowsInAPart, std::min((part + 1) * kRowsInAPart, size_)); });
  const int matrix_parts = parts_of(size_, kPanelWidth);
  in_parts(matrix_parts + block_parts, parallel_, [&](int part) {
    if (part < matrix_parts) return update_matrices(part * kPanelWidth, std::min((part + 1) * kPanelWidth, size_));
    blocks_of(part - matrix_parts, [&](int block) { update_block(block); });
  });
}

void Splitting::solve_rows(int first, int end) {
  const float cone_step = cone_step_, box_step = box_step_, skew_step = skew_step_;
  for (int j = first; j < end; ++j) {
    if (j % 4 == 0) spectrum_.project_rows(cone_point_, j, cone_);
    const float *cone = cone_[j], *cone_point = cone_point_[j], *box_point = box_point_[j], *lift = box_.lift()[j];
    const float *skew = skew_[j], *objective = objective_[j];
    float* __restrict const row = solution_[j];
    for (int k = 0, stride = solution_.stride; k < stride; ++k) {
      row[k] = cone_step * (2 * cone[k] - cone_point[k]) + box_step * (box_point[k] + 2 * lift[k]) -
               skew_step * skew[k] - objective[k];
    }
    least_squares_.solve(j, reflected_.data(), row, solved_.data());
  }
}

void Splitting::update_matrices(int first, int end) {
  const float share = newest_share_;
  const int size = size_;
  std::vector<float> columns(static_cast<std::size_t>(kPanelWidth) * size);
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < kPanelWidth; ++i) columns[i * size + k] = solution_[k][first + i];
  }
  for (int j = first; j < end; ++j) {
    const float *row = solution_[j], *cone = cone_[j], *lift = box_.lift()[j];
    float* const column = &columns[static_cast<std::size_t>(j - first) * size];
    float *cone_point = cone_point_[j], *box_point = box_point_[j], *skew = skew_[j], *mean_lift = mean_lift_[j];
    for (int k = 0; k < size; ++k) {
      skew[k] += kRelaxation * (row[k] - column[k]) / 2;
      column[k] = (row[k] + column[k]) / 2;
    }
    for (int k = 0; k < size; ++k) cone_point[k] += kRelaxation * (column[k] - cone[k]);
    for (int k = 0; k < size; ++k) box_point[k] += kRelaxation * (column[k] - box_point[k] - lift[k]);
    for (int k = 0; k < size; ++k) mean_lift[k] += share * (lift[k] - mean_lift[k]);
  }
}

// The projection lies halfway between the point and its reflection, so its moments need no pass over the patterns.
void Splitting::update_block(int block) {
  least_squares_.read_pairs(block, solution_, solved_.data());
  const float share = newest_share_;
  const int first = rows_.moments_at(block * kBlockRows);
  const float *reflected = &reflected_[first], *solved = &solved_[first];
  float* __restrict const point = &point_[first];
  float* __restrict const mean_dual = &mean_dual_[first];
  float* __restrict const change = &rows_.change[first];
  for (int at = 0, end = rows_.moments() * kBlockRows; at < end; ++at) {
    const float projected = (point[at] + reflected[at]) / 2;
    mean_dual[at] += share * (point[at] - projected - mean_dual[at]);
    point[at] += kRelaxation * (solved[at] - projected);
    change[at] = kRelaxation * (solved[at] - reflected[at]);
  }
}

PairDuals Splitting::duals() const {
  const int near_size = rows_.near_size;
  const int to_far = pair_moments(near_size);
  PairDuals duals{std::vector<float>(static_cast<std::size_t>(problem_.rows()) * rows_.moments()),
                  std::vector<float>(static_cast<std::size_t>(size_) * size_)};
  for (int row = 0; row < problem_.rows(); ++row) {
    const PatternRows::Scaling& scaling = rows_.scaling[row];
    float* const out = &duals.rows[static_cast<std::size_t>(row) * rows_.moments()];
    const float* const dual = &mean_dual_[rows_.moments_at(row)];
    std::array<float, kMostNear + 1> mean{}, per_spread{};
    for (int slot = 1; slot <= near_size; ++slot) {
      mean[slot] = centring_.mean[problem_.near_of(row)[slot - 1]];
      per_spread[slot] = 1 / centring_.spread[problem_.near_of(row)[slot - 1]];
    }
    const float far_step = scaling.step / scaling.far_unit;
    out[to_far] = far_step * dual[static_cast<std::ptrdiff_t>(to_far) * kBlockRows];
    for (int a = 1; a <= near_size; ++a) {
      const int own = moment_of_slots(a, 0);
      out[to_far + a] = far_step * dual[static_cast<std::ptrdiff_t>(to_far + a) * kBlockRows] * per_spread[a];
      out[to_far] -= out[to_far + a] * mean[a];
      out[own] = scaling.step * dual[static_cast<std::ptrdiff_t>(own) * kBlockRows] * per_spread[a] -
                 out[to_far + a] * scaling.far_mean;
      for (int b = 1; b < a; ++b) {
        out[own + b] =
            scaling.step * dual[static_cast<std::ptrdiff_t>(own + b) * kBlockRows] * per_spread[a] * per_spread[b];
        out[own] -= out[own + b] * mean[b];
        out[moment_of_slots(b, 0)] -= out[own + b] * mean[a];
      }
    }
  }
  for (int j = 1; j < size_; ++j) {
    const float factor = box_step_ / centring_.spread[j];
    for (int k = 1; k <= j; ++k) duals.products[j * size_ + k] = factor * mean_lift_[j][k] / centring_.spread[k];
  }
  return duals;
}

std::vector<float> Splitting::values() const {
  std::vector<float> values{1};
  for (int j = 1; j < size_; ++j) values.push_back(centring_.mean[j] + centring_.spread[j] * box_.first_row()[j]);
  return values;
}

std::shared_ptr<const PairState> Splitting::finish(std::vector<double> bounds,
                                                   std::shared_ptr<const ConvexMinorant> minorant) && {
  PlanMoments moments{values(), SquareMatrix(size_)};
  for (int j = 1; j < size_; ++j) {
    const float ratio = cone_[j][0] / std::max(cone_[0][0], 0.5F);
    for (int k = 1; k < size_; ++k) {
      moments.covariance[j][k] = (cone_[j][k] - ratio * cone_[0][k]) * centring_.spread[j] * centring_.spread[k];
    }
  }
  std::vector<float> products = duals().products;
  return std::make_shared<const PairState>(PairState{problem_.free, problem_.state, std::move(moments),
                                                     std::move(products), std::move(rows_), std::move(bounds),
                                                     std::move(minorant)});
}

double Splitting::setup_work() const { return 0.1 * least_squares_.factor_operations() + 4 * step_work(); }

double Splitting::step_work() const {
  return pair_step_work(size_, least_squares_.solve_operations(), static_cast<double>(rows_.p.size() + point_.size()));
}

}  // namespace seedplan
