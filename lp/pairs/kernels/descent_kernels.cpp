#include "lp/pairs/kernels/descent_kernels.hpp"

#include <array>
#include <cstddef>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/pairs/kernels/descent_kernels.cpp"
#include "lp/pairs/kernels/kernel_targets.hpp"

#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seedplan::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kDescentLanes / 2>;
using Floats = hn::Vec<Tag>;
using Index = std::ptrdiff_t;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
HWY_INLINE Floats load(const float* from) { return hn::Load(Tag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::Store(value, Tag(), to); }
HWY_INLINE Floats all(float value) { return hn::Set(Tag(), value); }

HWY_INLINE void add_products(float factor, Floats left, Floats right, Floats& to_left, Floats& to_right) {
  to_left = hn::MulAdd(all(factor), left, to_left);
  to_right = hn::MulAdd(all(factor), right, to_right);
}

HWY_INLINE void store_pair(Floats left, Floats right, float* to) {
  store(left, to);
  store(right, to + lanes());
}

HWY_INLINE void multiply_four_rows(const BoxedQuadratic& quadratic, Index first, const float* x, float* out) {
  const Index stride = quadratic.stride;
  const float* const rows = quadratic.curvature + first * stride;
  for (int at = 0; at < kDescentLanes; at += 2 * lanes()) {
    auto a0 = all(0), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0;
    for (Index k = 0; k < quadratic.size; ++k) {
      const auto left = load(x + k * kDescentLanes + at), right = load(x + k * kDescentLanes + at + lanes());
      add_products(rows[k], left, right, a0, a1);
      add_products(rows[stride + k], left, right, b0, b1);
      add_products(rows[2 * stride + k], left, right, c0, c1);
      add_products(rows[3 * stride + k], left, right, d0, d1);
    }
    store_pair(a0, a1, out + at);
    store_pair(b0, b1, out + Index{1} * kDescentLanes + at);
    store_pair(c0, c1, out + Index{2} * kDescentLanes + at);
    store_pair(d0, d1, out + Index{3} * kDescentLanes + at);
  }
}

void multiply(const BoxedQuadratic& given, const float* x, float* out) {
  const BoxedQuadratic quadratic = given;
  for (Index first = 0; first < quadratic.size; first += 4)
    multiply_four_rows(quadratic, first, x, out + first * kDescentLanes);
}

// Four variables share one pass over x; each then corrects for the moves of those before it.
void sweep(const BoxedQuadratic& given, const float* pull, const float* scale, float* x, float* rise) {
  const BoxedQuadratic quadratic = given;
  alignas(64) std::array<float, std::size_t{4} * kDescentLanes> products, moves;
  for (Index first = 0; first < quadratic.size; first += 4) {
    multiply_four_rows(quadratic, first, x, products.data());
    for (Index i = 0, k = first; i < 4; ++i, ++k) {
      const float* const row = quadratic.curvature + k * quadratic.stride;
      for (int at = 0; at < kDescentLanes; at += lanes()) {
        auto slope = hn::Add(load(&products[i * kDescentLanes + at]), all(quadratic.slope[k]));
        for (Index before = 0; before < i; ++before)
          slope = hn::MulAdd(all(row[first + before]), load(&moves[before * kDescentLanes + at]), slope);
        const auto old = load(x + k * kDescentLanes + at);
        const auto pulled = hn::MulAdd(load(scale + at), load(pull + k * kDescentLanes + at), slope);
        const auto aimed = hn::NegMulAdd(all(quadratic.step[k]), pulled, old);
        const auto now = hn::Min(hn::Max(aimed, all(quadratic.lower[k])), all(quadratic.upper[k]));
        const auto move = hn::Sub(now, old);
        store(now, x + k * kDescentLanes + at);
        store(move, &moves[i * kDescentLanes + at]);
        store(hn::MulAdd(move, hn::MulAdd(all(row[k]), move, hn::Add(slope, slope)), load(rise + at)), rise + at);
      }
    }
  }
}

}  // namespace

DescentKernels describe_descent_kernels() { return {sweep, multiply}; }

}  // namespace seedplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seedplan {

HWY_EXPORT(describe_descent_kernels);

const DescentKernels& descent_kernels() {
  static const DescentKernels kernels = HWY_DYNAMIC_DISPATCH(describe_descent_kernels)();
  return kernels;
}

}  // namespace seedplan
#endif
