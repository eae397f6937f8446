#include "lp/pairs/iteration/least_squares.hpp"

#include <algorithm>

namespace seedplan {
namespace {

// Sums over many members are taken in runs that stay in the first cache.
constexpr int kMemberRun = 32;

// Room that one thread reuses from row to row.
float* scratch_floats(std::size_t count) {
  thread_local AlignedVector<float> scratch;
  if (scratch.size() < count) scratch.resize(count);
  return scratch.data();
}

}  // namespace

LeastSquares::LeastSquares(const Subproblem& problem, const Centring& centring, const PatternRows& rows, float step)
    : rows_(rows),
      size_(problem.size()),
      stride_(round_up(size_, kPanelWidth)),
      diagonal_(size_),
      far_(static_cast<std::size_t>(problem.rows()) * stride_, 0.0F),
      members_(size_),
      pair_places_(rows.change.size()) {
  std::ranges::fill(diagonal_.values, step);
  const int near_size = problem.near_size;
  std::vector<std::size_t> counts(size_);
  counts[0] = problem.rows();
  for (const int index : problem.near) ++counts[index];
  for (int index = 0; index < size_; ++index) members_[index].pairs.reserve(counts[index] * near_size);
  for (int row = 0; row < problem.rows(); ++row) {
    const PatternRows::Scaling& scaling = rows.scaling[row];
    float* const far = &far_[static_cast<std::size_t>(row) * stride_];
    const float per_unit = 1 / scaling.far_unit;
    for (int j = 1; j < size_; ++j) far[j] = static_cast<float>(problem.far_of(row)[j]) * centring.spread[j] * per_unit;
    const auto index_of = [&](int slot) { return slot == 0 ? 0 : problem.near_of(row)[slot - 1]; };
    for (int slot = 0; slot <= near_size; ++slot) {
      const int index = index_of(slot);
      Members& members = members_[index];
      members.far_offsets.push_back(row * stride_);
      members.far_moments.push_back(rows.moments_at(row) + (pair_moments(near_size) + slot) * kBlockRows);
      members.steps.push_back(scaling.step);
      for (int other = 0; other <= near_size; ++other) {
        if (other == slot) continue;
        const int moment = rows.moments_at(row) + moment_of_slots(slot, other) * kBlockRows;
        members.pairs.push_back({index_of(other), moment, scaling.step / 2});
        diagonal_[index][index_of(other)] += scaling.step / 2;
        pair_places_[moment][slot < other ? 0 : 1] = index * stride_ + index_of(other);
      }
    }
  }
}

void LeastSquares::factor(int index, const Deadline& deadline) {
  if (deadline.passed()) return;
  Members& members = members_[index];
  const int size = is_dense(members) ? size_ : static_cast<int>(members.steps.size());
  const int stride = members.inverse_stride = round_up(size, kBlockRows);
  members.inverse.assign(static_cast<std::size_t>(size) * stride, 0.0F);
  for (int row = 0; row < size; ++row) members.inverse_offsets.push_back(row * stride);
  if (is_dense(members)) {
    factor_dense(index, deadline);
  } else {
    factor_by_members(index);
  }
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < row; ++column)
      members.inverse[column * stride + row] = members.inverse[row * stride + column];
  }
  for (int first = 0; first < size && !deadline.passed(); first += 64) {
    kernels_.eliminate(members.inverse.data(), size, stride, first, std::min(first + 64, size));
  }
}

void LeastSquares::factor_dense(int index, const Deadline& deadline) {
  Members& members = members_[index];
  const int count = static_cast<int>(members.steps.size());
  std::array<float, kMemberRun> factors{};
  for (int first = 0; first < count && !deadline.passed(); first += kMemberRun) {
    const int run = std::min(kMemberRun, count - first);
    const int* const offsets = &members.far_offsets[first];
    for (int j = 1; j < size_; ++j) {
      for (int i = 0; i < run; ++i) factors[i] = members.steps[first + i] * far_[offsets[i] + j];
      kernels_.combine_rows(far_.data(), offsets, run, factors.data(), round_up(j + 1, kBlockRows),
                            &members.inverse[members.inverse_offsets[j]]);
    }
  }
  for (int j = 0; j < size_; ++j) members.inverse[members.inverse_offsets[j] + j] += diagonal_[index][j];
}

// The Woodbury identity, which needs only a matrix over the members.
void LeastSquares::factor_by_members(int index) {
  Members& members = members_[index];
  float* const inverse_diagonal = diagonal_[index];
  for (int k = 0; k < stride_; ++k) inverse_diagonal[k] = 1 / inverse_diagonal[k];
  float* const scaled = scratch_floats(stride_);
  for (int i = 0; i < std::ssize(members.steps); ++i) {
    const float* const far = &far_[members.far_offsets[i]];
    for (int k = 0; k < stride_; ++k) scaled[k] = far[k] * inverse_diagonal[k];
    float* const out = &members.inverse[members.inverse_offsets[i]];
    kernels_.multiply_rows(far_.data(), members.far_offsets.data(), i + 1, scaled, stride_, out);
    out[i] += 1 / members.steps[i];
  }
}

void LeastSquares::add_pull(int index, const float* moments, float* out) const {
  const Members& members = members_[index];
  const int count = static_cast<int>(members.steps.size());
  for (const Members::Pair& pair : members.pairs) out[pair.column] += pair.step * moments[pair.moment];
  float* const factors = scratch_floats(count);
  for (int i = 0; i < count; ++i) factors[i] = members.steps[i] * moments[members.far_moments[i]];
  kernels_.combine_rows(far_.data(), members.far_offsets.data(), count, factors, stride_, out);
}

void LeastSquares::solve(int index, const float* moments, float* row, float* solved_moments) const {
  const Members& members = members_[index];
  const int count = static_cast<int>(members.steps.size());
  const int padded = round_up(count, kBlockRows);
  if (is_dense(members)) add_pull(index, moments, row);
  float* const sum = scratch_floats(stride_ + 2 * static_cast<std::size_t>(padded));
  float* const misses = sum + stride_;
  float* const multipliers = misses + padded;
  if (is_dense(members)) {
    std::copy_n(row, stride_, sum);
    std::fill_n(row, stride_, 0.0F);
    kernels_.combine_rows(members.inverse.data(), members.inverse_offsets.data(), size_, sum, stride_, row);
    kernels_.multiply_rows(far_.data(), members.far_offsets.data(), count, row, stride_, misses);
    for (int i = 0; i < count; ++i) solved_moments[members.far_moments[i]] = misses[i];
    return;
  }
  const float* const inverse_diagonal = diagonal_[index];
  for (const Members::Pair& pair : members.pairs) row[pair.column] += pair.step * moments[pair.moment];
  for (int k = 0; k < stride_; ++k) row[k] *= inverse_diagonal[k];
  kernels_.multiply_rows(far_.data(), members.far_offsets.data(), count, row, stride_, misses);
  for (int i = 0; i < count; ++i) misses[i] = moments[members.far_moments[i]] - misses[i];
  std::fill_n(multipliers, padded, 0.0F);
  std::fill_n(sum, stride_, 0.0F);
  kernels_.combine_rows(members.inverse.data(), members.inverse_offsets.data(), count, misses, padded, multipliers);
  kernels_.combine_rows(far_.data(), members.far_offsets.data(), count, multipliers, stride_, sum);
  for (int k = 0; k < stride_; ++k) row[k] += sum[k] * inverse_diagonal[k];
  for (int i = 0; i < count; ++i) {
    solved_moments[members.far_moments[i]] = moments[members.far_moments[i]] - multipliers[i] / members.steps[i];
  }
}

void LeastSquares::read_pairs(int block, const SquareMatrix& solution, float* solved_moments) const {
  const int first = rows_.moments_at(block * kBlockRows);
  std::fill_n(solved_moments + first, kBlockRows, 1.0F);
  for (int at = first + kBlockRows; at < first + pair_moments(rows_.near_size) * kBlockRows; ++at) {
    const auto [one, other] = pair_places_[at];
    solved_moments[at] = one == 0 ? 0 : (solution.values[one] + solution.values[other]) / 2;
  }
}

double LeastSquares::solve_operations() const {
  double operations = 0;
  for (const Members& members : members_) {
    const auto count = static_cast<double>(members.steps.size());
    operations += 2 * count * stride_ + (is_dense(members) ? 1.0 * size_ * stride_ : count * count);
  }
  return operations;
}

double LeastSquares::factor_operations() const {
  double operations = 0;
  for (const Members& members : members_) {
    const auto count = static_cast<double>(members.steps.size());
    const double size = is_dense(members) ? size_ : count;
    operations += size * (count * stride_ / 2 + size * size);
  }
  return operations;
}

}  // namespace seedplan
