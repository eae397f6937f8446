#pragma once

namespace seedplan {

/// Arrays given to the kernels are 64-byte aligned and padded with zeros to a multiple of this length.
inline constexpr int kFloatLanes = 16;
/// The rows of the small covering problem behind a cut.
inline constexpr int kCoverRows = 32;

/// Two rows for each point, with coefficients clipped on the fly. Each array holds the points' upper rows, then
/// their lower rows. A row's multiplier is clamp(base + stiffness * residual, 0, cap).
struct HingeRows {
  int points = 0;
  const float* clip = nullptr;
  const float* stiffness = nullptr;
  const float* cap = nullptr;
  float* base = nullptr;
  float* residual = nullptr;
  float* multiplier = nullptr;
};

struct ColumnTerms {
  float clipped_cost = 0;  ///< Cap times the dose clipped off the upper rows.
  float curvature = 0;
};

/// Rows of stiffness 1. A row's pull is its dual plus its residual, and its multiplier is clamp(pull, 0, largest_dual).
struct PulledRows {
  int count = 0;
  float* pull = nullptr;
  float* duals = nullptr;
  float* mean = nullptr;
  float largest_dual = 0;
};

/// min cost.w such that columns.w >= need and 0 <= w <= upper.
struct CoverProblem {
  int count = 0;
  const float* columns = nullptr;  ///< kCoverRows entries each.
  const float* cost = nullptr;
  const float* upper = nullptr;
  const float* need = nullptr;
  float* scratch = nullptr;  ///< Room for `count` values.
  float stiffness = 0;
  float largest_dual = 0;
  int sweeps = 0;
};

/// The inner loops of the relaxations, for this processor.
struct LpKernels {
  int lanes;
  /// The sum of a[i] * max(v[i], 0).
  float (*dot_positive)(const float* a, const float* v, int count);
  /// v += factor * a.
  void (*add_scaled)(float factor, const float* a, float* v, int count);
  /// v += factor * min(a, b + clip).
  void (*add_clipped)(float factor, const float* a, const float* b, const float* clip, float* v, int count);
  /// Adds the column at a value to the residuals, but leaves the multipliers.
  ColumnTerms (*enter_column)(const HingeRows& rows, const float* column, float value);
  float (*gradient)(const HingeRows& rows, const float* column);
  void (*shift_column)(const HingeRows& rows, const float* column, float step);
  /// Sets the multipliers from the residuals, and returns the sum of cap times positive residual.
  float (*refresh)(const HingeRows& rows);
  /// Makes the multipliers the new duals, and adds a share of them to the mean.
  void (*update_duals)(const PulledRows& rows, float share);
  /// Improves an approximate solution and the rows' duals.
  void (*solve_cover)(const CoverProblem& problem, float* values, float* duals);
};

const LpKernels& lp_kernels();

}  // namespace seedplan
