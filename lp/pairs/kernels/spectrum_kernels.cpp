#include "lp/pairs/kernels/spectrum_kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/pairs/kernels/spectrum_kernels.cpp"
#include "lp/pairs/kernels/kernel_targets.hpp"

#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seedplan::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kPanelWidth / 2>;
using Floats = hn::Vec<Tag>;
using Index = std::ptrdiff_t;

// The diagonal blocks of this size are kept whole, so that no row ends inside a vector.
constexpr int kBlock = kPanelWidth / 2;
// Enough to tell apart eigenvalues that differ by 1e-9 of the largest.
constexpr int kBisections = 36;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
HWY_INLINE Floats load(const float* from) { return hn::Load(Tag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::Store(value, Tag(), to); }
HWY_INLINE Floats all(float value) { return hn::Set(Tag(), value); }
HWY_INLINE float total(Floats value) { return hn::GetLane(hn::SumOfLanes(Tag(), value)); }

HWY_INLINE float dot(const float* a, const float* b, int count) {
  auto sum = all(0);
  for (int i = 0; i < count; i += lanes()) sum = hn::MulAdd(load(a + i), load(b + i), sum);
  return total(sum);
}

// The last reflection's update, A -= u wᵀ + w uᵀ, is made in the pass that multiplies by the next reflector.
struct Reduction {
  const float* u;
  const float* w;
  const float* next;
  float* product;
};

HWY_INLINE Floats updated(float* place, Floats row_u, Floats row_w, Floats u, Floats w) {
  const auto value = hn::NegMulAdd(row_u, w, hn::NegMulAdd(row_w, u, load(place)));
  store(value, place);
  return value;
}

HWY_INLINE void reduce_four_rows(float* a, Index stride, int row, const Reduction& r) {
  const auto u0 = all(r.u[row]), u1 = all(r.u[row + 1]), u2 = all(r.u[row + 2]), u3 = all(r.u[row + 3]);
  const auto w0 = all(r.w[row]), w1 = all(r.w[row + 1]), w2 = all(r.w[row + 2]), w3 = all(r.w[row + 3]);
  const auto n0 = all(r.next[row]), n1 = all(r.next[row + 1]), n2 = all(r.next[row + 2]), n3 = all(r.next[row + 3]);
  auto s0 = all(0), s1 = all(0), s2 = all(0), s3 = all(0);
  const int diagonal = row / kBlock * kBlock;
  for (int k = 0; k < diagonal + kBlock; k += lanes()) {
    const auto u = load(r.u + k), w = load(r.w + k);
    const auto a0 = updated(a + k, u0, w0, u, w), a1 = updated(a + stride + k, u1, w1, u, w);
    const auto a2 = updated(a + 2 * stride + k, u2, w2, u, w), a3 = updated(a + 3 * stride + k, u3, w3, u, w);
    store(hn::MulAdd(n0, a0, hn::MulAdd(n1, a1, hn::MulAdd(n2, a2, hn::MulAdd(n3, a3, load(r.product + k))))),
          r.product + k);
    if (k >= diagonal) continue;
    const auto next = load(r.next + k);
    s0 = hn::MulAdd(a0, next, s0);
    s1 = hn::MulAdd(a1, next, s1);
    s2 = hn::MulAdd(a2, next, s2);
    s3 = hn::MulAdd(a3, next, s3);
  }
  float* const sums = r.product + stride + row;
  sums[0] = total(s0);
  sums[1] = total(s1);
  sums[2] = total(s2);
  sums[3] = total(s3);
}

void tridiagonalise(float* matrix, const TridiagonalForm& form, float* scratch) {
  const Index stride = form.stride;
  std::fill_n(scratch, 3 * stride, 0.0F);
  float* const w = scratch;
  float* const product = scratch + stride;
  const float* u = w;
  for (int i = form.size - 1; i >= 0; --i) {
    const int end = (i / kBlock + 1) * kBlock;
    float* const next = form.reflectors + i * stride;
    for (int k = 0; k < end; k += lanes()) {
      store(updated(matrix + i * stride + k, all(u[i]), all(w[i]), load(u + k), load(w + k)), next + k);
    }
    form.diagonal[i] = next[i];
    form.beside[i] = 0;
    std::fill(next + i, next + end, 0.0F);
    if (i == 0) return;
    const float squares = dot(next, next, end);
    const float length = std::copysign(std::sqrt(squares), next[i - 1]);
    const float scale = squares > 1e-30F ? 1 / std::sqrt(squares + length * next[i - 1]) : 0;
    form.beside[i] = -length;
    next[i - 1] += length;
    for (int k = 0; k < end; k += lanes()) {
      store(hn::Mul(load(next + k), all(scale)), next + k);
      store(all(0), product + k);
    }
    for (int row = 0; row < i; row += 4) reduce_four_rows(matrix + row * stride, stride, row, {u, w, next, product});
    for (int k = 0; k < end; k += lanes()) store(hn::Add(load(product + k), load(product + stride + k)), w + k);
    std::fill(w + i, w + end, 0.0F);
    const auto half = all(dot(w, next, end) / 2);
    for (int k = 0; k < end; k += lanes()) store(hn::NegMulAdd(half, load(next + k), load(w + k)), w + k);
    u = next;
  }
}

using Panel = std::array<double, kPanelWidth>;

#if HWY_HAVE_FLOAT64
using DoubleTag = hn::CappedTag<double, kPanelWidth / 4>;
using CountTag = hn::RebindToUnsigned<DoubleTag>;
using Doubles = hn::Vec<DoubleTag>;
using Counts = hn::Vec<CountTag>;

HWY_INLINE void sturm_step(Doubles entry, Doubles square, const double* shift, Doubles& last, Doubles& now,
                           Counts& changes) {
  const auto next = hn::NegMulAdd(square, last, hn::Mul(hn::Sub(entry, hn::Load(DoubleTag(), shift)), now));
  changes = hn::Add(changes, hn::ShiftRight<63>(hn::BitCast(CountTag(), hn::Xor(next, now))));
  last = now;
  now = next;
}

HWY_INLINE void rescale(Doubles& last, Doubles& now) {
  const auto scale = hn::Div(hn::Set(DoubleTag(), 1), hn::Add(hn::Abs(last), hn::Abs(now)));
  last = hn::Mul(last, scale);
  now = hn::Mul(now, scale);
}

// The number of eigenvalues below each shift is that of the sign changes among the leading minors (Sturm).
HWY_INLINE void count_below(const TridiagonalForm& form, const double* shifts, std::uint64_t* counts) {
  const auto n = static_cast<Index>(hn::Lanes(DoubleTag()));
  for (Index at = 0; at < kPanelWidth; at += 4 * n) {
    auto l0 = hn::Zero(DoubleTag()), l1 = l0, l2 = l0, l3 = l0;
    auto m0 = hn::Set(DoubleTag(), 1), m1 = m0, m2 = m0, m3 = m0;
    auto c0 = hn::Zero(CountTag()), c1 = c0, c2 = c0, c3 = c0;
    for (int first = 0; first < form.size; first += 16) {
      for (int k = first; k < std::min(first + 16, form.size); ++k) {
        const auto entry = hn::Set(DoubleTag(), form.diagonal[k]);
        const auto square = hn::Set(DoubleTag(), form.beside[k] * form.beside[k]);
        sturm_step(entry, square, shifts + at, l0, m0, c0);
        sturm_step(entry, square, shifts + at + n, l1, m1, c1);
        sturm_step(entry, square, shifts + at + 2 * n, l2, m2, c2);
        sturm_step(entry, square, shifts + at + 3 * n, l3, m3, c3);
      }
      rescale(l0, m0);
      rescale(l1, m1);
      rescale(l2, m2);
      rescale(l3, m3);
    }
    hn::Store(c0, CountTag(), counts + at);
    hn::Store(c1, CountTag(), counts + at + n);
    hn::Store(c2, CountTag(), counts + at + 2 * n);
    hn::Store(c3, CountTag(), counts + at + 3 * n);
  }
}
#else
HWY_INLINE void count_below(const TridiagonalForm& form, const double* shifts, std::uint64_t* counts) {
  for (int lane = 0; lane < kPanelWidth; ++lane) {
    double pivot = 1;
    counts[lane] = 0;
    for (int k = 0; k < form.size; ++k) {
      pivot = form.diagonal[k] - shifts[lane] - form.beside[k] * form.beside[k] / pivot;
      counts[lane] += pivot < 0 ? 1 : 0;
    }
  }
}
#endif

// Zero for an eigenvalue that is not positive.
HWY_INLINE void bisect(const TridiagonalForm& form, int first, Panel& values) {
  alignas(64) std::array<std::uint64_t, kPanelWidth> below{};
  values.fill(0.5);
  double step = 0.25;
  for (int done = 0; done < kBisections; ++done, step /= 2) {
    count_below(form, values.data(), below.data());
    for (int lane = 0; lane < kPanelWidth; ++lane) {
      values[lane] += static_cast<Index>(below[lane]) < form.size - first - lane ? step : -step;
    }
  }
  for (double& value : values) value = value > 4 * step ? value : 0;
}

// One step of inverse iteration from the best row, by a twisted factorisation (Parlett and Dhillon, 1997).
HWY_INLINE void tridiagonal_vectors(const TridiagonalForm& form, const Panel& values, double* HWY_RESTRICT up,
                                    double* HWY_RESTRICT down, float* HWY_RESTRICT panel) {
  const Index size = form.size;
  Panel inverse{};
  for (Index k = 0; k < size; ++k) {
    const double entry = form.diagonal[k], beside = form.beside[k];
    for (int lane = 0; lane < kPanelWidth; ++lane) {
      up[k * kPanelWidth + lane] = -beside * inverse[lane];  // z[k - 1] / z[k]
      inverse[lane] = 1 / (entry - values[lane] - beside * beside * inverse[lane]);
    }
  }
  Panel least, twist{}, pull{};
  least.fill(1e300);
  for (Index k = size - 1; k >= 0; --k) {
    const double entry = form.diagonal[k], beside = form.beside[k], row = static_cast<double>(k);
    for (int lane = 0; lane < kPanelWidth; ++lane) {
      const double pivot = entry - values[lane] + pull[lane];
      const double residual = std::abs(pivot + beside * up[k * kPanelWidth + lane]);
      twist[lane] = residual < least[lane] ? row : twist[lane];
      least[lane] = residual < least[lane] ? residual : least[lane];
      down[k * kPanelWidth + lane] = -beside / pivot;  // z[k] / z[k - 1]
      pull[lane] = beside * down[k * kPanelWidth + lane];
    }
  }
  Panel z{}, squares{};
  for (Index k = size - 1; k >= 0; --k) {
    for (int lane = 0; lane < kPanelWidth; ++lane) {
      const double here = z[lane] + (twist[lane] == static_cast<double>(k) ? 1 : 0);
      z[lane] = std::exchange(up[k * kPanelWidth + lane], here) * here;
    }
  }
  z.fill(0);
  for (Index k = 0; k < size; ++k) {
    for (int lane = 0; lane < kPanelWidth; ++lane) {
      const double onward = z[lane] * down[k * kPanelWidth + lane];
      const double here = up[k * kPanelWidth + lane] + onward;
      z[lane] = twist[lane] <= static_cast<double>(k) ? here : 0;
      up[k * kPanelWidth + lane] = here;
      squares[lane] += here * here;
    }
  }
  for (int lane = 0; lane < kPanelWidth; ++lane) squares[lane] = std::sqrt(values[lane] / squares[lane]);
  for (Index k = 0; k < size; ++k) {
    for (int lane = 0; lane < kPanelWidth; ++lane) {
      // Also drops what is not a number, and what would slow the arithmetic by being subnormal.
      const double value = up[k * kPanelWidth + lane] * squares[lane];
      panel[k * kPanelWidth + lane] = static_cast<float>(std::abs(value) > 1e-12 ? value : 0);
    }
  }
}

HWY_INLINE void reflect_entry(float* z, float u, float next, Floats d0, Floats d1, Floats& s0, Floats& s1) {
  const auto z0 = hn::NegMulAdd(all(u), d0, load(z)), z1 = hn::NegMulAdd(all(u), d1, load(z + lanes()));
  store(z0, z);
  store(z1, z + lanes());
  s0 = hn::MulAdd(all(next), z0, s0);
  s1 = hn::MulAdd(all(next), z1, s1);
}

// Each pass applies one reflection and takes the products for the next.
HWY_INLINE void reflect_back(const TridiagonalForm& form, float* panel) {
  for (int at = 0; at < kPanelWidth; at += 2 * lanes()) {
    auto d0 = all(0), d1 = all(0);
    for (Index i = 0; i < form.size; ++i) {
      const float* u = form.reflectors + i * form.stride;
      const float* next = i + 1 < form.size ? u + form.stride : u;
      auto s0 = all(0), s1 = all(0), t0 = all(0), t1 = all(0);
      for (Index k = 0; k <= i; k += 2) {
        reflect_entry(panel + k * kPanelWidth + at, u[k], next[k], d0, d1, s0, s1);
        reflect_entry(panel + (k + 1) * kPanelWidth + at, u[k + 1], next[k + 1], d0, d1, t0, t1);
      }
      d0 = hn::Add(s0, t0);
      d1 = hn::Add(s1, t1);
    }
  }
}

void scaled_vectors(const TridiagonalForm& given, int first, double* scratch, float* rows) {
  const TridiagonalForm form = given;
  const Index panel_size = static_cast<Index>(form.stride) * kPanelWidth;
  alignas(64) Panel values;
  bisect(form, first, values);
  // The rows serve as the panel, and are then turned into rows through the scratch.
  std::fill(rows + static_cast<Index>(form.size) * kPanelWidth, rows + panel_size, 0.0F);
  tridiagonal_vectors(form, values, scratch, scratch + panel_size, rows);
  reflect_back(form, rows);
  std::copy_n(rows, panel_size, scratch);
  for (Index lane = 0; lane < kPanelWidth; ++lane) {
    for (Index k = 0; k < form.stride; ++k) {
      rows[lane * form.stride + k] = static_cast<float>(scratch[k * kPanelWidth + lane]);
    }
  }
}

HWY_INLINE void add_products(float factor, Floats left, Floats right, Floats& to_left, Floats& to_right) {
  to_left = hn::MulAdd(all(factor), left, to_left);
  to_right = hn::MulAdd(all(factor), right, to_right);
}

HWY_INLINE void store_pair(float factor, Floats left, Floats right, float* to) {
  store(hn::Mul(all(factor), left), to);
  store(hn::Mul(all(factor), right), to + lanes());
}

void gram_rows(const float* rows, int count, int given_stride, int first_row, float factor, float* out) {
  const Index stride = given_stride;
  for (int k = 0; k < stride; k += 2 * lanes()) {
    auto a0 = all(0), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0;
    for (const float* row = rows; row < rows + count * stride; row += stride) {
      const auto left = load(row + k), right = load(row + k + lanes());
      add_products(row[first_row], left, right, a0, a1);
      add_products(row[first_row + 1], left, right, b0, b1);
      add_products(row[first_row + 2], left, right, c0, c1);
      add_products(row[first_row + 3], left, right, d0, d1);
    }
    store_pair(factor, a0, a1, out + k);
    store_pair(factor, b0, b1, out + stride + k);
    store_pair(factor, c0, c1, out + 2 * stride + k);
    store_pair(factor, d0, d1, out + 3 * stride + k);
  }
}

}  // namespace

SpectrumKernels describe_spectrum_kernels() { return {tridiagonalise, scaled_vectors, gram_rows}; }

}  // namespace seedplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seedplan {

HWY_EXPORT(describe_spectrum_kernels);

const SpectrumKernels& spectrum_kernels() {
  static const SpectrumKernels kernels = HWY_DYNAMIC_DISPATCH(describe_spectrum_kernels)();
  return kernels;
}

}  // namespace seedplan
#endif
