#pragma once

namespace seedplan {

/// Problems that share a quadratic are solved together, one in each lane of a panel: an aligned array with this many
/// values for each variable.
inline constexpr int kDescentLanes = 16;

/// xᵀ curvature x + 2 slope · x, for lower ≤ x ≤ upper. The size is a multiple of four.
struct BoxedQuadratic {
  int size;
  int stride;
  const float* curvature;
  const float* slope;
  const float* lower;
  const float* upper;
  const float* step;  ///< How far each variable moves for a unit of half its derivative.
};

struct DescentKernels {
  /// One pass of coordinate descent on the quadratic plus 2 scale · pull · x. Adds what the quadratic alone has gained
  /// to `rise`. That and `scale` have one value for each lane.
  void (*sweep)(const BoxedQuadratic& quadratic, const float* pull, const float* scale, float* x, float* rise);
  /// out = curvature · x.
  void (*multiply)(const BoxedQuadratic& quadratic, const float* x, float* out);
};

const DescentKernels& descent_kernels();

}  // namespace seedplan
