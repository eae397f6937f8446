#include "lp/linear/kernels.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "lp/linear/multipliers.hpp"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/linear/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seedplan::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kFloatLanes>;
using Floats = hn::Vec<Tag>;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
HWY_INLINE Floats load(const float* from) { return hn::Load(Tag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::Store(value, Tag(), to); }
HWY_INLINE Floats all(float value) { return hn::Set(Tag(), value); }
HWY_INLINE Floats positive(Floats value) { return hn::Max(value, all(0)); }
HWY_INLINE float total(Floats value) { return hn::GetLane(hn::SumOfLanes(Tag(), value)); }

float dot_positive(const float* a, const float* v, int count) {
  auto even = all(0);
  auto odd = all(0);
  int i = 0;
  for (; i + 2 * lanes() <= count; i += 2 * lanes()) {
    even = hn::MulAdd(load(a + i), positive(load(v + i)), even);
    odd = hn::MulAdd(load(a + i + lanes()), positive(load(v + i + lanes())), odd);
  }
  if (i < count) even = hn::MulAdd(load(a + i), positive(load(v + i)), even);
  return total(hn::Add(even, odd));
}

void add_scaled(float factor, const float* a, float* v, int count) {
  for (int i = 0; i < count; i += lanes()) store(hn::MulAdd(all(factor), load(a + i), load(v + i)), v + i);
}

void add_clipped(float factor, const float* a, const float* b, const float* clip, float* v, int count) {
  for (int i = 0; i < count; i += lanes()) {
    store(hn::MulAdd(all(factor), hn::Min(load(a + i), hn::Add(load(b + i), load(clip + i))), load(v + i)), v + i);
  }
}

ColumnTerms enter_column(const HingeRows& given, const float* column, float value) {
  const HingeRows rows = given;  // A copy cannot alias the stores, so its pointers stay in registers.
  auto cost = all(0);
  auto curvature = all(0);
  for (int over = 0, under = rows.points; over < rows.points; over += lanes(), under += lanes()) {
    const auto dose = load(column + over);
    const auto hot = hn::Min(dose, load(rows.clip + over));
    const auto cold = hn::Min(dose, load(rows.clip + under));
    cost = hn::MulAdd(hn::Sub(dose, hot), load(rows.cap + over), cost);
    curvature = hn::Add(curvature, hn::Max(hn::Mul(hn::Mul(hot, hot), load(rows.stiffness + over)),
                                           hn::Mul(hn::Mul(cold, cold), load(rows.stiffness + under))));
    store(hn::MulAdd(all(value), hot, load(rows.residual + over)), rows.residual + over);
    store(hn::NegMulAdd(all(value), cold, load(rows.residual + under)), rows.residual + under);
  }
  return {total(cost), total(curvature)};
}

float gradient(const HingeRows& rows, const float* column) {
  auto hot = all(0);
  auto cold = all(0);
  for (int over = 0, under = rows.points; over < rows.points; over += lanes(), under += lanes()) {
    const auto dose = load(column + over);
    hot = hn::MulAdd(hn::Min(dose, load(rows.clip + over)), load(rows.multiplier + over), hot);
    cold = hn::MulAdd(hn::Min(dose, load(rows.clip + under)), load(rows.multiplier + under), cold);
  }
  return total(hn::Sub(hot, cold));
}

HWY_INLINE void set_multiplier(const HingeRows& rows, int row, Floats residual) {
  const auto free = hn::MulAdd(load(rows.stiffness + row), residual, load(rows.base + row));
  store(hn::Min(positive(free), load(rows.cap + row)), rows.multiplier + row);
}

HWY_INLINE void shift_row(const HingeRows& rows, int row, Floats dose, Floats step) {
  const auto residual = hn::MulAdd(step, hn::Min(dose, load(rows.clip + row)), load(rows.residual + row));
  store(residual, rows.residual + row);
  set_multiplier(rows, row, residual);
}

void shift_column(const HingeRows& given, const float* column, float step) {
  const HingeRows rows = given;
  for (int point = 0; point < rows.points; point += lanes()) {
    const auto dose = load(column + point);
    shift_row(rows, point, dose, all(step));
    shift_row(rows, rows.points + point, dose, all(-step));
  }
}

float refresh(const HingeRows& given) {
  const HingeRows rows = given;
  auto cost = all(0);
  for (int row = 0; row < 2 * rows.points; row += lanes()) {
    const auto residual = load(rows.residual + row);
    set_multiplier(rows, row, residual);
    cost = hn::MulAdd(positive(residual), load(rows.cap + row), cost);
  }
  return total(cost);
}

void update_duals(const PulledRows& given, float share) {
  const PulledRows rows = given;
  for (int i = 0; i < rows.count; i += lanes()) {
    const auto pull = load(rows.pull + i);
    const auto dual = hn::Min(positive(pull), all(rows.largest_dual));
    store(hn::Add(pull, hn::Sub(dual, load(rows.duals + i))), rows.pull + i);
    store(dual, rows.duals + i);
    store(hn::MulAdd(all(share), dual, load(rows.mean + i)), rows.mean + i);
  }
}

struct CoverLagrangian {
  const float* column(int k) const { return problem.columns + static_cast<std::ptrdiff_t>(k) * kCoverRows; }
  float newton_step(int k) const {
    auto gain = all(0);
    for (int i = 0; i < kCoverRows; i += lanes()) {
      gain = hn::MulAdd(load(column(k) + i), hn::Min(positive(load(&pull[i])), all(problem.largest_dual)), gain);
    }
    return (problem.cost[k] - total(gain)) * problem.scratch[k];
  }
  float upper(int k) const { return problem.upper[k]; }
  void shift(int k, float step) { add_scaled(-step * problem.stiffness, column(k), pull.data(), kCoverRows); }
  void update_duals() {
    HWY_NAMESPACE::update_duals({kCoverRows, pull.data(), duals.data(), mean.data(), problem.largest_dual}, share);
  }

  alignas(64) std::array<float, kCoverRows> pull{};
  alignas(64) std::array<float, kCoverRows> duals{};
  alignas(64) std::array<float, kCoverRows> mean{};
  CoverProblem problem;
  float share = 0;
};

HWY_FLATTEN void solve_cover(const CoverProblem& problem, float* values, float* duals) {
  CoverLagrangian cover{.problem = problem};
  std::copy_n(duals, kCoverRows, cover.pull.begin());
  cover.duals = cover.pull;
  add_scaled(problem.stiffness, problem.need, cover.pull.data(), kCoverRows);
  for (int k = 0; k < problem.count; ++k) {
    problem.scratch[k] = 1 / (problem.stiffness * dot_positive(cover.column(k), cover.column(k), kCoverRows) + 1e-20F);
    cover.shift(k, values[k]);
  }
  for (int sweep = 0; sweep < problem.sweeps; ++sweep) {
    cover.share = share_in_mean(sweep, problem.sweeps);
    sweep_multipliers(cover, problem.count, std::identity{}, {values, values + problem.count});
  }
  std::ranges::copy(cover.mean, duals);
}

}  // namespace

LpKernels describe_lp_kernels() {
  return {lanes(),  dot_positive, add_scaled, add_clipped,  enter_column,
          gradient, shift_column, refresh,    update_duals, solve_cover};
}

}  // namespace seedplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seedplan {

HWY_EXPORT(describe_lp_kernels);

const LpKernels& lp_kernels() {
  static const LpKernels kernels = HWY_DYNAMIC_DISPATCH(describe_lp_kernels)();
  return kernels;
}

}  // namespace seedplan
#endif
