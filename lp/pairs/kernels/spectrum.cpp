#include "lp/pairs/kernels/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace seedplan {
namespace {

// Of the norm. Inverse iteration would give equal eigenvalues the same vector, so the diagonal is made uneven.
constexpr double kUnevenness = 1e-6;

int negative_eigenvalues(std::span<const double> diagonal, std::span<const double> beside) {
  int count = 0;
  double pivot = 1;
  for (std::size_t k = 0; k < diagonal.size(); ++k) {
    pivot = diagonal[k] - beside[k] * beside[k] / pivot;
    count += pivot < 0 ? 1 : 0;
  }
  return count;
}

}  // namespace

Spectrum::Spectrum(int size)
    : work_(size),
      reflectors_(size),
      vectors_(size),
      scratch_(3 * static_cast<std::size_t>(work_.stride)),
      diagonal_(size),
      beside_(size),
      scaled_diagonal_(size),
      scaled_beside_(size) {}

void Spectrum::reduce(const SquareMatrix& matrix) {
  const int size = matrix.size;
  for (int row = 0; row < size; ++row) std::copy_n(matrix[row], round_up(row + 1, kPanelWidth), work_[row]);
  kernels_.tridiagonalise(work_[0], {size, work_.stride, reflectors_[0], diagonal_.data(), beside_.data()},
                          scratch_.data());
  norm_ = 1e-30;
  for (int k = 0; k < size; ++k) {
    const double radius = std::abs(beside_[k]) + (k + 1 < size ? std::abs(beside_[k + 1]) : 0);
    norm_ = std::max(norm_, 1.001 * (std::abs(diagonal_[k]) + radius));
  }
  for (int k = 0; k < size; ++k) {
    const double turns = (k + 1) * std::numbers::phi;
    scaled_diagonal_[k] = diagonal_[k] / norm_ + kUnevenness * (turns - std::floor(turns) - 0.5);
    scaled_beside_[k] = beside_[k] / norm_;
    if (k > 0 && std::abs(scaled_beside_[k]) < 1e-12) scaled_beside_[k] = 1e-12;
  }
  const int negative = negative_eigenvalues(scaled_diagonal_, scaled_beside_);
  negative_side_ = 2 * negative < size;
  vectors_wanted_ = negative_side_ ? negative : size - negative;
  for (int k = 0; negative_side_ && k < size; ++k) {
    scaled_diagonal_[k] *= -1;
    scaled_beside_[k] *= -1;
  }
}

void Spectrum::find_panel(int panel) {
  AlignedVector<double> scratch(std::size_t{2} * kPanelWidth * work_.stride);
  kernels_.scaled_vectors({work_.size, work_.stride, reflectors_[0], scaled_diagonal_.data(), scaled_beside_.data()},
                          panel * kPanelWidth, scratch.data(), vectors_[panel * kPanelWidth]);
}

void Spectrum::project_rows(const SquareMatrix& matrix, int first_row, SquareMatrix& result) const {
  float* const out = result[first_row];
  kernels_.gram_rows(vectors_[0], vectors_wanted_, vectors_.stride, first_row, static_cast<float>(norm_), out);
  const float* const given = matrix[first_row];
  for (int k = 0; negative_side_ && k < 4 * matrix.stride; ++k) out[k] += given[k];
}

void Spectrum::rotate(std::span<double> vector) const {
  for (int i = reflectors_.size - 1; i > 0; --i) {
    const float* const u = reflectors_[i];
    double product = 0;
    for (int k = 0; k < i; ++k) product += u[k] * vector[k];
    for (int k = 0; k < i; ++k) vector[k] -= product * u[k];
  }
}

}  // namespace seedplan
