#include "heuristics/dose/move_kernel.hpp"

#include <bit>
#include <cmath>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "heuristics/dose/move_kernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seedplan::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
MoveKernel describe_move_kernel() { return scalar_move_kernel(); }
#else
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Steps = hn::CappedTag<std::uint16_t, kBlockPoints>;
using Signed = hn::RebindToSigned<Steps>;
using Wide = hn::Repartition<std::int32_t, Steps>;
using Real = hn::Repartition<float, Steps>;

// Sums of the products of neighbouring lanes. Without the rearrangement NEON pairs other lanes, which PowerSum
// would raise to the power together.
HWY_INLINE hn::Vec<Real> multiply_pairs(hn::Vec<Steps> a, hn::Vec<Steps> b) {
  auto odd = hn::Zero(Wide());
  const auto even =
      hn::ReorderWidenMulAccumulate(Wide(), hn::BitCast(Signed(), a), hn::BitCast(Signed(), b), hn::Zero(Wide()), odd);
  return hn::ConvertTo(Real(), hn::RearrangeToOddPlusEven(even, odd));
}

struct PlainSum {
  explicit PlainSum(float /*exponent*/) {}
  HWY_INLINE hn::Vec<Real> operator()(hn::Vec<Steps> miss, hn::Vec<Steps> weight, float scale,
                                      hn::Vec<Real> sum) const {
    return hn::MulAdd(multiply_pairs(miss, weight), hn::Set(Real(), scale), sum);
  }
};

class PowerSum {
 public:
  explicit PowerSum(float exponent) : exponent_(exponent), smallest_(std::exp2(-100 / exponent)) {}

  HWY_INLINE hn::Vec<Real> operator()(hn::Vec<Steps> miss, hn::Vec<Steps> weight, float scale,
                                      hn::Vec<Real> sum) const {
    const auto zero = hn::Zero(Steps());
    const auto factor = hn::Set(Real(), scale);
    const auto odd = hn::Mul(multiply_pairs(hn::OddEven(miss, zero), weight), factor);
    const auto even = hn::Mul(multiply_pairs(hn::OddEven(zero, miss), weight), factor);
    return hn::Add(sum, hn::Add(power(odd), power(even)));
  }

 private:
  HWY_INLINE hn::Vec<Real> power(hn::Vec<Real> value) const {
    // The floor keeps results out of the subnormal range, which is a hundred times slower.
    const auto base = hn::Max(value, hn::Set(Real(), smallest_));
    const int whole = static_cast<int>(exponent_);
    if (static_cast<float>(whole) != exponent_) {
      return hn::Exp(Real(), hn::Mul(hn::Log(Real(), base), hn::Set(Real(), exponent_)));
    }
    auto result = base;
    for (int i = 1; i < whole; ++i) result = hn::Mul(result, base);
    return result;
  }

  float exponent_;
  float smallest_;
};

// kPairs is the number of column pairs, or 0 to read it from the move.
template <int kPairs, bool kStore, class Sum>
HWY_INLINE hn::Vec<Real> add_block_cost(const KernelState& state, const KernelMove& move, std::size_t block,
                                        const Sum& accumulate, hn::Vec<Real> sum) {
  const Steps d;
  const BlockGoals& points = *state.blocks[block].goals;
  for (std::size_t lane = 0; lane < kBlockPoints; lane += hn::Lanes(d)) {
    const std::size_t point = block * kBlockPoints + lane;
    auto dose = hn::Load(d, state.dose + point);
    for (int pair = 0; pair < (kPairs > 0 ? kPairs : move.pairs); ++pair) {
      dose = hn::Sub(hn::Add(dose, hn::Load(d, move.added[pair] + point)), hn::Load(d, move.removed[pair] + point));
    }
    if constexpr (kStore) hn::Store(dose, d, state.dose + point);
    const auto under =
        hn::Min(hn::SaturatedSub(hn::Load(d, &points.lower[lane]), dose), hn::Load(d, &points.under_cap[lane]));
    const auto over =
        hn::Min(hn::SaturatedSub(dose, hn::Load(d, &points.upper[lane])), hn::Load(d, &points.over_cap[lane]));
    const auto weight = hn::IfThenElse(hn::Eq(over, hn::Zero(d)), hn::Load(d, &points.under_weight[lane]),
                                       hn::Load(d, &points.over_weight[lane]));
    sum = accumulate(hn::Or(under, over), weight, state.blocks[block].scale, sum);
  }
  return sum;
}

template <int kPairs, class Sum>
KernelChange change_with(const KernelState& state, const KernelMove& move, const std::uint64_t* block_bits) {
  const Sum accumulate(state.exponent);
  auto after = hn::Zero(Real());
  float before = 0;
  int visited = 0;
  for (std::size_t first = 0; first < static_cast<std::size_t>(state.block_count); first += 64) {
    for (std::uint64_t bits = block_bits[first / 64]; bits != 0; bits &= bits - 1) {
      const std::size_t block = first + std::countr_zero(bits);
      after = add_block_cost<kPairs, false>(state, move, block, accumulate, after);
      before += state.blocks[block].cost;
      ++visited;
    }
  }
  return {hn::GetLane(hn::SumOfLanes(Real(), after)) - before, visited};
}

template <class Sum>
double apply_with(const KernelState& state, const KernelMove& move) {
  const Sum accumulate(state.exponent);
  double total = 0;
  for (int block = 0; block < state.block_count; ++block) {
    const auto cost = add_block_cost<0, true>(state, move, block, accumulate, hn::Zero(Real()));
    total += state.blocks[block].cost = hn::GetLane(hn::SumOfLanes(Real(), cost));
  }
  return total;
}

KernelChange change(const KernelState& state, const KernelMove& move, const std::uint64_t* block_bits) {
  if (state.exponent != 1) return change_with<0, PowerSum>(state, move, block_bits);
  if (move.pairs == 1) return change_with<1, PlainSum>(state, move, block_bits);
  if (move.pairs == 2) return change_with<2, PlainSum>(state, move, block_bits);
  return change_with<0, PlainSum>(state, move, block_bits);
}

double apply(const KernelState& state, const KernelMove& move) {
  return state.exponent == 1 ? apply_with<PlainSum>(state, move) : apply_with<PowerSum>(state, move);
}

std::uint64_t sift(float* costs, int count, float allowed, float kept, float faded) {
  const hn::CappedTag<float, kCostLanes> d;
  std::uint64_t cheap = 0;
  for (std::size_t first = 0; first < static_cast<std::size_t>(count); first += hn::Lanes(d)) {
    const auto cost = hn::Load(d, costs + first);
    std::array<std::uint8_t, 8> bytes{};
    hn::StoreMaskBits(d, hn::Le(cost, hn::Set(d, allowed)), bytes.data());
    cheap |= (bytes[0] | std::uint64_t{bytes[1]} << 8) << first;
    hn::Store(hn::MulSub(cost, hn::Set(d, kept), hn::Set(d, faded)), d, costs + first);
  }
  return cheap;
}

}  // namespace

MoveKernel describe_move_kernel() { return {hwy::TargetName(HWY_TARGET), change, apply, sift}; }
#endif

}  // namespace seedplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seedplan {

HWY_EXPORT(describe_move_kernel);

const std::vector<MoveKernel>& vector_move_kernels() {
  static const std::vector<MoveKernel> kernels = [] {
    std::vector<MoveKernel> found;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      // A local choice leaves the process-wide dispatch alone.
      hwy::ChosenTarget choice;
      choice.Update(target);
      found.push_back(HWY_DISPATCH_TABLE(describe_move_kernel)[choice.GetIndex()]());
    }
    return found;
  }();
  return kernels;
}

}  // namespace seedplan
#endif
