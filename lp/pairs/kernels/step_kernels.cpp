#include "lp/pairs/kernels/step_kernels.hpp"

#include <algorithm>
#include <cstddef>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/pairs/kernels/step_kernels.cpp"
#include "lp/pairs/kernels/kernel_targets.hpp"
#include "lp/pairs/kernels/moments.hpp"

#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seedplan::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kBlockRows>;
using Floats = hn::Vec<Tag>;
using Index = std::ptrdiff_t;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
HWY_INLINE Floats load(const float* from) { return hn::Load(Tag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::Store(value, Tag(), to); }
HWY_INLINE Floats all(float value) { return hn::Set(Tag(), value); }
HWY_INLINE Floats positive(Floats value) { return hn::Max(value, all(0)); }
HWY_INLINE float total(Floats value) { return hn::GetLane(hn::SumOfLanes(Tag(), value)); }

// One vector for each pattern.
struct alignas(64) Patterns {
  std::array<float, (std::size_t{1} << kMostNear) * kBlockRows> values;
  HWY_INLINE float* operator[](int pattern) { return values.data() + static_cast<Index>(pattern) * lanes(); }
};

// A fast Walsh transform for a biased coin, pruned to the moments of low degree. It runs backwards in `expand`.
template <int Degree>
HWY_INLINE void reduce(const PatternBlock& block, int lane, Patterns& x, float* moments) {
  const int patterns = 1 << block.near_size;
  for (int bit = 0, half = 1; bit < block.near_size; ++bit, half *= 2) {
    const auto mean = load(&block.terms->mean[bit][lane]), spread = load(&block.terms->spread[bit][lane]);
    for (const int low : masks_of_degree<Degree>(bit)) {
      for (int c = low; c < patterns; c += 2 * half) {
        const auto off = load(x[c]), rise = hn::Sub(load(x[c + half]), off);
        store(hn::MulAdd(mean, rise, off), x[c]);
        store(hn::Mul(spread, rise), x[c + half]);
      }
    }
  }
  for (const int mask : masks_of_degree<Degree>(block.near_size)) {
    store(load(x[mask]), moments + lane);
    moments += kBlockRows;
  }
}

template <int Degree>
HWY_INLINE void expand(const PatternBlock& block, int lane, const float* moments, Patterns& x) {
  const int patterns = 1 << block.near_size;
  for (const int mask : masks_of_degree<Degree>(block.near_size)) {
    store(load(moments + lane), x[mask]);
    moments += kBlockRows;
  }
  for (int bit = block.near_size - 1, half = patterns / 2; bit >= 0; --bit, half /= 2) {
    const auto per_spread = hn::Div(all(1), load(&block.terms->spread[bit][lane]));
    const auto when_off = hn::Neg(hn::Mul(load(&block.terms->mean[bit][lane]), per_spread));
    const auto when_on = hn::Add(when_off, per_spread);
    for (const int low : masks_of_degree<Degree>(bit)) {
      const bool has_slope = Degree == 1 ? low == 0 : (low & (low - 1)) == 0;
      for (int c = low; c < patterns; c += 2 * half) {
        const auto level = load(x[c]), slope = has_slope ? load(x[c + half]) : all(0);
        store(hn::MulAdd(when_off, slope, level), x[c]);
        store(hn::MulAdd(when_on, slope, level), x[c + half]);
      }
    }
  }
}

// Keeps the ray through (1, g) if the step to it gains more than the best so far.
HWY_INLINE void try_ray(Floats p, Floats q, Floats g, Floats inverse_length, Floats cost, Floats& gain, Floats& best_p,
                        Floats& best_g) {
  const auto along = positive(hn::Sub(hn::MulAdd(g, q, p), cost));
  const auto new_p = hn::Mul(along, inverse_length), new_gain = hn::Mul(along, new_p);
  const auto better = hn::Gt(new_gain, gain);
  gain = hn::Max(gain, new_gain);
  best_p = hn::IfThenElse(better, new_p, best_p);
  best_g = hn::IfThenElse(better, g, best_g);
}

HWY_INLINE void try_sector(Floats p, Floats q, Floats from, Floats to, Floats& best_p, Floats& best_q) {
  const auto inside = hn::And(hn::Gt(q, hn::Mul(from, p)), hn::Lt(q, hn::Mul(to, p)));
  best_p = hn::IfThenElse(inside, p, best_p);
  best_q = hn::IfThenElse(inside, q, best_q);
}

HWY_INLINE Floats inverse_length(Floats g) { return hn::Div(all(1), hn::MulAdd(g, g, all(1))); }

// A pattern's cost is linear between four rays in the plane of (p, q). The step ends on a ray or in such a sector.
template <bool Moves>
HWY_INLINE void step_patterns(const PatternBlock& block, int lane, float relaxation, Patterns& ps, Patterns& qs,
                              float* before, float* after) {
  const BlockTerms& terms = *block.terms;
  const auto under = load(&terms.under[lane]), over = load(&terms.over[lane]);
  const auto g0 = load(&terms.least[lane]), g3 = load(&terms.most[lane]);
  const auto inverse0 = inverse_length(g0), inverse3 = inverse_length(g3);
  const int patterns = 1 << block.near_size;
  for (int c = 0, at = lane; c < patterns; ++c, at += kBlockRows) {
    const auto p = hn::Add(load(block.p + at), load(ps[c])), q = hn::Add(load(block.q + at), load(qs[c]));
    const auto near = load(block.near_dose + at);
    const auto lower = hn::Sub(load(&terms.lower[lane]), near), upper = hn::Sub(load(&terms.upper[lane]), near);
    const auto g1 = hn::Min(hn::Max(lower, g0), g3), g2 = hn::Min(hn::Max(upper, g0), g3);
    const auto least_cost =
        hn::MulAdd(under, positive(hn::Sub(lower, g3)), hn::Mul(over, positive(hn::Sub(g0, upper))));
    auto gain = all(0), new_p = all(0), g = all(0);
    try_ray(p, q, g0, inverse0, hn::MulAdd(under, hn::Sub(g1, g0), least_cost), gain, new_p, g);
    try_ray(p, q, g1, inverse_length(g1), least_cost, gain, new_p, g);
    try_ray(p, q, g2, inverse_length(g2), least_cost, gain, new_p, g);
    try_ray(p, q, g3, inverse3, hn::MulAdd(over, hn::Sub(g3, g2), least_cost), gain, new_p, g);
    auto new_q = hn::Mul(new_p, g);
    try_sector(hn::NegMulAdd(under, lower, p), hn::Add(q, under), g0, g1, new_p, new_q);
    try_sector(p, q, g1, g2, new_p, new_q);
    try_sector(hn::MulAdd(over, upper, p), hn::Sub(q, over), g2, g3, new_p, new_q);
    if constexpr (Moves) {
      const auto step_p = hn::Sub(new_p, p), step_q = hn::Sub(new_q, q);
      store(hn::MulAdd(all(relaxation), step_p, p), block.p + at);
      store(hn::MulAdd(all(relaxation), step_q, q), block.q + at);
      store(hn::Add(new_p, step_p), ps[c]);
      store(hn::Add(new_q, step_q), qs[c]);
    } else {
      const Index to_q = static_cast<Index>(patterns) * kBlockRows;
      store(p, before + at);
      store(q, before + to_q + at);
      store(new_p, after + at);
      store(new_q, after + to_q + at);
    }
  }
}

void advance_block(const PatternBlock& given, const float* change, float relaxation, float* moments) {
  const PatternBlock block = given;
  const Index to_q = static_cast<Index>(pair_moments(block.near_size)) * kBlockRows;
  Patterns ps, qs;
  for (int lane = 0; lane < kBlockRows; lane += lanes()) {
    expand<2>(block, lane, change, ps);
    expand<1>(block, lane, change + to_q, qs);
    step_patterns<true>(block, lane, relaxation, ps, qs, nullptr, nullptr);
    reduce<2>(block, lane, ps, moments);
    reduce<1>(block, lane, qs, moments + to_q);
  }
}

void inspect_block(const PatternBlock& block, const float* change, float* before, float* after) {
  Patterns ps, qs;
  for (int lane = 0; lane < kBlockRows; lane += lanes()) {
    expand<2>(block, lane, change, ps);
    expand<1>(block, lane, change + static_cast<Index>(pair_moments(block.near_size)) * kBlockRows, qs);
    step_patterns<false>(block, lane, 0, ps, qs, before, after);
  }
}

void block_moments(const PatternBlock& block, float* moments) {
  Patterns ps, qs;
  for (int lane = 0; lane < kBlockRows; lane += lanes()) {
    for (int c = 0, at = lane; c < 1 << block.near_size; ++c, at += kBlockRows) {
      store(load(block.p + at), ps[c]);
      store(load(block.q + at), qs[c]);
    }
    reduce<2>(block, lane, ps, moments);
    reduce<1>(block, lane, qs, moments + static_cast<Index>(pair_moments(block.near_size)) * kBlockRows);
  }
}

void multiply_rows(const float* base, const int* offsets, int count, const float* vector, int length, float* out) {
  for (int i = 0; i < count; i += 4) {
    const int last = count - 1;
    const float *a = base + offsets[i], *b = base + offsets[std::min(i + 1, last)];
    const float *c = base + offsets[std::min(i + 2, last)], *d = base + offsets[std::min(i + 3, last)];
    auto sa = all(0), sb = sa, sc = sa, sd = sa;
    for (int k = 0; k < length; k += lanes()) {
      const auto v = load(vector + k);
      sa = hn::MulAdd(load(a + k), v, sa);
      sb = hn::MulAdd(load(b + k), v, sb);
      sc = hn::MulAdd(load(c + k), v, sc);
      sd = hn::MulAdd(load(d + k), v, sd);
    }
    out[i] = total(sa);
    out[std::min(i + 1, last)] = total(sb);
    out[std::min(i + 2, last)] = total(sc);
    out[std::min(i + 3, last)] = total(sd);
  }
}

void combine_rows(const float* base, const int* offsets, int count, const float* factors, int length, float* out) {
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    const float *a = base + offsets[i], *b = base + offsets[i + 1];
    const float *c = base + offsets[i + 2], *d = base + offsets[i + 3];
    const auto fa = all(factors[i]), fb = all(factors[i + 1]), fc = all(factors[i + 2]), fd = all(factors[i + 3]);
    for (int k = 0; k < length; k += lanes()) {
      const auto half = hn::MulAdd(fa, load(a + k), hn::MulAdd(fb, load(b + k), load(out + k)));
      store(hn::MulAdd(fc, load(c + k), hn::MulAdd(fd, load(d + k), half)), out + k);
    }
  }
  for (; i < count; ++i) {
    const float* a = base + offsets[i];
    for (int k = 0; k < length; k += lanes()) store(hn::MulAdd(all(factors[i]), load(a + k), load(out + k)), out + k);
  }
}

// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix.
void eliminate(float* matrix, int size, int stride, int first, int end) {
  for (int pivot = first; pivot < end; ++pivot) {
    float* const source = matrix + static_cast<Index>(pivot) * stride;
    const float inverse = 1 / source[pivot];
    source[pivot] = 1;
    for (int k = 0; k < stride; k += lanes()) store(hn::Mul(all(inverse), load(source + k)), source + k);
    for (int row = 0; row < size; ++row) {
      if (row == pivot) continue;
      float* const target = matrix + static_cast<Index>(row) * stride;
      const float factor = target[pivot];
      for (int k = 0; k < stride; k += lanes()) {
        store(hn::NegMulAdd(all(factor), load(source + k), load(target + k)), target + k);
      }
      target[pivot] = -factor * inverse;
    }
  }
}

std::array<float, 2> lift_row(const float* target, const float* floor, const float* ratio, const float* shifted,
                              float own_ratio, float own_value, int length, float* lift) {
  auto pull = all(0), stiffness = all(0);
  for (int k = 0; k < length; k += lanes()) {
    const auto r = load(ratio + k), least = load(floor + k);
    const auto needed =
        hn::NegMulAdd(all(own_value), r, hn::NegMulSub(all(own_ratio), load(shifted + k), load(target + k)));
    const auto value = hn::Max(needed, least);
    store(value, lift + k);
    pull = hn::MulAdd(r, value, pull);
    stiffness = hn::MulAdd(hn::IfThenElseZero(hn::Gt(needed, least), r), r, stiffness);
  }
  return {total(pull), total(stiffness)};
}

}  // namespace

StepKernels describe_step_kernels() {
  return {advance_block, inspect_block, block_moments, multiply_rows, combine_rows, eliminate, lift_row};
}

}  // namespace seedplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seedplan {

HWY_EXPORT(describe_step_kernels);

const StepKernels& step_kernels() {
  static const StepKernels kernels = HWY_DYNAMIC_DISPATCH(describe_step_kernels)();
  return kernels;
}

}  // namespace seedplan
#endif
