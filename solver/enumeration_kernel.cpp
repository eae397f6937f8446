#include "solver/enumeration_kernel.hpp"

#include <algorithm>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/enumeration_kernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace seedplan::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<std::uint16_t, kEnumerationLanes>;
using Signed = hn::RebindToSigned<Tag>;
using Steps = hn::Vec<Tag>;
using Weights = hn::Vec<Signed>;

// A subtree this small is finished even beyond the budget: handing it back would cost more.
constexpr int kSmallSubtree = 20;

HWY_INLINE Steps load(const std::uint16_t* from) { return hn::Load(Tag(), from); }

HWY_INLINE Weights add_missed(Weights sum, Steps dose, const std::uint16_t* floor, int rows, Steps weight) {
  const auto missed = hn::Gt(hn::Sub(dose, load(floor)), load(floor + rows));
  return hn::SaturatedAdd(sum, hn::BitCast(Signed(), hn::IfThenElseZero(missed, weight)));
}

HWY_INLINE int total(Weights sum) {
#if HWY_TARGET == HWY_SCALAR
  return hn::GetLane(sum);
#else
  const hn::Repartition<std::int32_t, Tag> wide;
  auto odd = hn::Zero(wide);
  const auto even = hn::ReorderWidenMulAccumulate(wide, sum, hn::Set(Signed(), 1), hn::Zero(wide), odd);
  return hn::GetLane(hn::SumOfLanes(wide, hn::Add(even, odd)));
#endif
}

int missed_weight(const EnumerationTables& tables, const std::uint16_t* dose, int depth, int seeds) {
  const std::uint16_t* window = tables.window(depth, seeds);
  auto sum = hn::Zero(Signed());
  for (int row = 0; row < tables.rows; row += static_cast<int>(hn::Lanes(Tag()))) {
    sum = add_missed(sum, load(dose + row), window + row, tables.rows, load(tables.weights + row));
  }
  return total(sum);
}

// The node has passed its test. Both children are tested in one pass; the one with the seed goes first.
void descend(EnumerationSearch& search, int depth, int seeds) {
  const EnumerationTables tables = search.tables;
  const int rows = tables.rows;
  for (;; ++depth) {
    const int left = tables.columns - depth;
    if (seeds == 0 || seeds == left || (search.nodes >= search.node_budget && left > kSmallSubtree)) {
      search.reached(depth, seeds);
      return;
    }
    ++search.nodes;
    std::uint16_t* const with_seed = search.dose_stack + static_cast<std::ptrdiff_t>(seeds - 1) * rows;
    const std::uint16_t* const dose = with_seed + rows;
    const std::uint16_t* const column = tables.column(depth);
    const std::uint16_t* const on_window = tables.window(depth + 1, seeds - 1);
    const std::uint16_t* const off_window = tables.window(depth + 1, seeds);
    auto on_sum = hn::Zero(Signed());
    auto off_sum = hn::Zero(Signed());
    for (int row = 0; row < rows; row += static_cast<int>(hn::Lanes(Tag()))) {
      const Steps weight = load(tables.weights + row);
      const Steps without = load(dose + row);
      const Steps with = hn::Add(without, load(column + row));
      hn::Store(with, Tag(), with_seed + row);
      on_sum = add_missed(on_sum, with, on_window + row, rows, weight);
      off_sum = add_missed(off_sum, without, off_window + row, rows, weight);
    }
    const bool on_survives = total(on_sum) < search.prune_at;
    const bool off_survives = total(off_sum) < search.prune_at;
    search.chosen[seeds - 1] = depth;
    if (on_survives && off_survives) {
      descend(search, depth + 1, seeds - 1);
    } else if (!on_survives && !off_survives) {
      return;
    } else {
      seeds -= static_cast<int>(on_survives);
    }
  }
}

void search_plans(EnumerationSearch& search, int seeds) {
  std::uint16_t* dose = search.dose_stack + static_cast<std::ptrdiff_t>(seeds) * search.tables.rows;
  std::fill_n(dose, search.tables.rows, 0);
  if (missed_weight(search.tables, dose, 0, seeds) < search.prune_at) descend(search, 0, seeds);
}

}  // namespace

EnumerationKernel describe_enumeration_kernel() { return {missed_weight, search_plans}; }

}  // namespace seedplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace seedplan {

HWY_EXPORT(describe_enumeration_kernel);

const EnumerationKernel& enumeration_kernel() {
  static const EnumerationKernel kernel = HWY_DYNAMIC_DISPATCH(describe_enumeration_kernel)();
  return kernel;
}

}  // namespace seedplan
#endif
