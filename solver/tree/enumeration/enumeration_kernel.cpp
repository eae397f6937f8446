#include "solver/tree/enumeration/enumeration_kernel.hpp"

#include <algorithm>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/tree/enumeration/enumeration_kernel.cpp"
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

// Adds up the weight that one node certainly misses.
class Tester {
 public:
  HWY_INLINE Tester(const EnumerationTables& tables, int depth, int seeds)
      : window_(tables.window(depth, seeds)),
        rows_(tables.rows),
        owned_rows_(tables.owned_rows),
        toll_(tables.toll_at(depth, seeds)),
        refund_(toll_ * (tables.columns - depth - seeds)) {}

  HWY_INLINE void begin_lanes(Weights& without, Weights& with) const {
    without = hn::Set(Signed(), static_cast<std::int16_t>(toll_));
    with = hn::Zero(Signed());
  }
  HWY_INLINE void add_owned(int row, Steps dose, Steps weight, Weights& without, Weights& with) const {
    without = add_missed(without, dose, window_ + row, rows_, weight);
    with = add_missed(with, dose, window_ + rows_ + rows_ + row, owned_rows_, weight);
  }
  HWY_INLINE Weights add_plain(Weights sum, int row, Steps dose, Steps weight) const {
    return add_missed(sum, dose, window_ + row, rows_, weight);
  }
  HWY_INLINE int result(Weights sum) const { return total(sum) - refund_; }

 private:
  const std::uint16_t* window_;
  int rows_;
  int owned_rows_;
  int toll_;
  int refund_;
};

// Tests both children in one pass, and stores the dose of the one with the seed.
HWY_INLINE MissedWeights test_children(const EnumerationTables& tables, int depth, int seeds, const std::uint16_t* dose,
                                       std::uint16_t* dose_with_seed) {
  const int lanes = static_cast<int>(hn::Lanes(Tag()));
  const std::uint16_t* const column = tables.column(depth);
  const Tester on(tables, depth + 1, seeds - 1);
  const Tester off(tables, depth + 1, seeds);
  const auto add_seed = [&](int row, Steps before) HWY_ATTR {
    const Steps after = hn::Add(before, load(column + row));
    hn::Store(after, Tag(), dose_with_seed + row);
    return after;
  };
  auto on_sum = hn::Zero(Signed());
  auto off_sum = hn::Zero(Signed());
  for (int lane = 0; lane < kEnumerationLanes; lane += lanes) {
    Weights on_without, on_with, off_without, off_with;
    on.begin_lanes(on_without, on_with);
    off.begin_lanes(off_without, off_with);
    for (int row = lane; row < tables.owned_rows; row += kEnumerationLanes) {
      const Steps weight = load(tables.weights + row);
      const Steps before = load(dose + row);
      on.add_owned(row, add_seed(row, before), weight, on_without, on_with);
      off.add_owned(row, before, weight, off_without, off_with);
    }
    on_sum = hn::SaturatedAdd(on_sum, hn::Min(on_without, on_with));
    off_sum = hn::SaturatedAdd(off_sum, hn::Min(off_without, off_with));
  }
  for (int row = tables.owned_rows; row < tables.rows; row += lanes) {
    const Steps weight = load(tables.weights + row);
    const Steps before = load(dose + row);
    on_sum = on.add_plain(on_sum, row, add_seed(row, before), weight);
    off_sum = off.add_plain(off_sum, row, before, weight);
  }
  return {on.result(on_sum), off.result(off_sum)};
}

MissedWeights missed_weights(const EnumerationTables& tables, int depth, int seeds, const std::uint16_t* dose,
                             std::uint16_t* dose_with_seed) {
  return test_children(tables, depth, seeds, dose, dose_with_seed);
}

// The child with the seed goes first.
void descend(EnumerationSearch& search, int depth, int seeds) {
  const EnumerationTables tables = search.tables;
  const int rows = tables.rows;
  for (;; ++depth) {
    const int left = tables.columns - depth;
    if (seeds == 0 || seeds == left || (search.nodes >= search.node_budget && left > search.small_subtree)) {
      search.reached(depth, seeds);
      return;
    }
    ++search.nodes;
    std::uint16_t* const with_seed = search.dose_stack + static_cast<std::ptrdiff_t>(seeds - 1) * rows;
    const MissedWeights missed = test_children(tables, depth, seeds, with_seed + rows, with_seed);
    const bool on_survives = missed.with_seed < search.prune_at;
    const bool off_survives = missed.without_seed < search.prune_at;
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
  if (search.prune_at > 0) descend(search, 0, seeds);
}

}  // namespace

EnumerationKernel describe_enumeration_kernel() { return {missed_weights, search_plans}; }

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
