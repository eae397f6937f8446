#include "heuristics/dose/recount.hpp"

#include <algorithm>
#include <iterator>

namespace seedplan {

double Recount::penalty(Selection selection, WorkMeter& meter) {
  std::ranges::sort(selection);
  Selection changed;
  std::ranges::set_symmetric_difference(selection, counted_, std::back_inserter(changed));
  for (const int column : changed) {
    const double sign = std::ranges::binary_search(selection, column) ? 1 : -1;
    const std::span<const double> dose_gy = problem_.column(column);
    for (std::size_t p = 0; p < dose_gy.size(); ++p) dose_gy_[p] += sign * dose_gy[p];
  }
  counted_ = std::move(selection);
  const double work_per_point = problem_.objective().traits().takes_powers ? 30 : 3;
  meter.charge(300 + problem_.points() * (work_per_point + static_cast<double>(changed.size())));
  return problem_.objective().penalty(dose_gy_) + problem_.layout().cost(counted_);
}

}  // namespace seedplan
