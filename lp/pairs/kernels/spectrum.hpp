#pragma once

#include <span>
#include <vector>

#include "brachy/base/aligned.hpp"
#include "lp/pairs/kernels/spectrum_kernels.hpp"

namespace seedplan {

/// A square matrix of floats, padded with zeros in both directions for the vector kernels.
struct SquareMatrix {
  SquareMatrix() = default;
  explicit SquareMatrix(int rows)
      : size(rows), stride(round_up(rows, kPanelWidth)), values(static_cast<std::size_t>(stride) * stride, 0.0F) {}

  float* operator[](int row) { return values.data() + static_cast<std::size_t>(row) * stride; }
  const float* operator[](int row) const { return values.data() + static_cast<std::size_t>(row) * stride; }

  int size = 0;
  int stride = 0;
  AlignedVector<float> values;
};

/// The nearest positive semidefinite matrix to a symmetric one, to about five digits, in three stages of which the
/// last two are parallel. It finds only the eigenvectors of the rarer sign, sixteen at a time, and is several times as
/// fast as a library's whole decomposition. No bound rests on its accuracy.
class Spectrum {
 public:
  explicit Spectrum(int size);

  void reduce(const SquareMatrix& matrix);
  int panels() const { return (vectors_wanted_ + kPanelWidth - 1) / kPanelWidth; }
  /// Different panels may be found at once.
  void find_panel(int panel);
  /// Writes four rows of the result, from a multiple of four on. The matrix must be the one that was reduced.
  void project_rows(const SquareMatrix& matrix, int first_row, SquareMatrix& result) const;

  /// The matrix is Q T Qᵀ, with T tridiagonal. These give T, and Qᵀ times a vector.
  std::span<const double> diagonal() const { return diagonal_; }
  std::span<const double> beside() const { return beside_; }
  void rotate(std::span<double> vector) const;
  /// No eigenvalue is larger in size.
  double norm() const { return norm_; }

 private:
  const SpectrumKernels& kernels_ = spectrum_kernels();
  SquareMatrix work_;
  SquareMatrix reflectors_;
  SquareMatrix vectors_;
  AlignedVector<float> scratch_;
  std::vector<double> diagonal_, beside_, scaled_diagonal_, scaled_beside_;
  double norm_ = 0;
  int vectors_wanted_ = 0;
  bool negative_side_ = false;
};

}  // namespace seedplan
