#pragma once

namespace seedplan {

/// Eigenvectors are found this many at a time.
inline constexpr int kPanelWidth = 16;

/// A symmetric matrix as Q T Qᵀ, where T is tridiagonal and Q a product of reflections.
struct TridiagonalForm {
  int size = 0;
  int stride = 0;               ///< Of every matrix, whose rows are also padded to this count.
  float* reflectors = nullptr;  ///< Row i is a vector u with i entries, for the reflection I - u uᵀ.
  double* diagonal = nullptr;
  double* beside = nullptr;  ///< Entry i joins rows i - 1 and i; entry 0 is 0.
};

/// The inner loops of Spectrum, for this processor. Arrays are aligned and padded as for LpKernels.
struct SpectrumKernels {
  /// Overwrites the matrix. `scratch` has three rows.
  void (*tridiagonalise)(float* matrix, const TridiagonalForm& form, float* scratch);
  /// Writes, for kPanelWidth eigenvalues from the `first` largest on, each eigenvector times the root of its value, as
  /// rows. T must have no eigenvalue beyond 1 and no two alike. `scratch` has room for two panels of doubles.
  void (*scaled_vectors)(const TridiagonalForm& form, int first, double* scratch, float* rows);
  /// Writes four rows of factor · EᵀE, from `first_row` on.
  void (*gram_rows)(const float* rows, int count, int stride, int first_row, float factor, float* out);
};

const SpectrumKernels& spectrum_kernels();

}  // namespace seedplan
