#include "lp/linear/dose_floors.hpp"

#include <cmath>
#include <utility>

#include "lp/linear/kernels.hpp"

namespace seedplan {
namespace {

// A cold spot costs about the square of its depth, so the best price goes with the root of what may be spent on it.
constexpr double kPricePerRootOfMargin = 28;
constexpr int kSweepsPerFloor = 14;

}  // namespace

DoseFloors::DoseFloors(const Problem& problem)
    : problem_(problem), scales_(scales_of(problem.objective())), stride_(round_up(problem.points(), kFloatLanes)) {
  clear();
}

void DoseFloors::clear() {
  ceiling_ = std::numeric_limits<double>::infinity();
  floors_.assign(problem_.points(), {});
  shares_.assign(static_cast<std::size_t>(stride_) * problem_.columns(), 0.0F);
}

std::vector<DoseFloor> DoseFloors::sound(std::span<const int> points, const FirstOrderMatrix& lp, const Domain& domain,
                                         RelaxedPoint solution, double bound, WorkMeter& meter) const {
  if (bound >= ceiling_) return {};
  const double price = kPricePerRootOfMargin * std::sqrt((ceiling_ - bound) * scales_.weight) / scales_.dose_gy;
  std::vector<DoseFloor> found;
  std::vector<double> costs(problem_.columns());
  for (const int point : points) {
    if (meter.interrupted()) break;
    for (int column = 0; column < problem_.columns(); ++column) costs[column] = price * problem_.dose(point, column);
    FirstOrderRun run(lp, domain, ceiling_, std::move(solution), kSweepsPerFloor * (found.empty() ? 2 : 1));
    run.add_costs(costs);
    while (!run.finished() && !meter.interrupted()) run.sweep(meter);
    solution = run.point();

    Underestimate under = run.underestimate(meter);
    DoseFloor& floor = found.emplace_back(DoseFloor{point, 0, price, std::vector<float>(costs.size())});
    for (std::size_t column = 0; column < costs.size(); ++column) {
      const double share = std::clamp(-under.slopes[column], 0.0, costs[column]) / (price * scales_.dose_gy);
      floor.shares[column] = static_cast<float>(share * (1 - 0x1p-22));
      under.slopes[column] += price * scales_.dose_gy * floor.shares[column];
    }
    floor.penalty = proof_from(under.constant, under.slopes, domain, ceiling_).bound - 1e-9 * ceiling_;
  }
  return found;
}

void DoseFloors::adopt(DoseFloor floor) {
  if (height_gy(floor) <= floor_gy(floor.point)) return;
  const std::vector<float> shares = std::exchange(floor.shares, {});
  for (std::size_t column = 0; column < shares.size(); ++column)
    shares_[column * stride_ + floor.point] = shares[column];
  floors_[floor.point] = std::move(floor);
}

}  // namespace seedplan
