#include "lp/linear/dose_floors.hpp"

#include <cmath>
#include <utility>

#include "lp/linear/first_order.hpp"
#include "lp/linear/kernels.hpp"

namespace seedplan {
namespace {

// A cold spot costs about the square of its depth, so the best price goes with the root of what may be spent on it.
constexpr double kPricePerRootOfMargin = 28;
constexpr int kSweepsPerFloor = 14;
// A cold spot seldom makes rows bind that are further away than this.
constexpr double kColdSpotMm = 10;

// The rows that bind or are about points close to these. The solution's duals are moved to them.
Program rows_around(const Problem& problem, std::span<const int> points, const Program& program,
                    RelaxedPoint& solution) {
  const Variables& variables = *program.variables;
  std::vector<bool> is_close(variables.count());
  for (int other = 0; other < problem.points(); ++other) {
    if (variables.under_slack[other] < 0) continue;
    is_close[variables.under_slack[other]] = std::ranges::any_of(points, [&](int point) {
      const Vec3 offset = problem.points_mm()[other] - problem.points_mm()[point];
      return dot(offset, offset) < kColdSpotMm * kColdSpotMm;
    });
  }
  Program kept{program.variables, {}};
  const std::vector<float> duals = std::exchange(solution.row_duals, {});
  for (std::size_t r = 0; r < duals.size(); ++r) {
    const Row& row = *program.rows[r];
    // A row's last term is the slack of the point that it is about.
    if (duals[r] <= 0 && !row.dense.empty() && (row.terms.empty() || !is_close[row.terms.back().variable])) continue;
    kept.rows.push_back(program.rows[r]);
    solution.row_duals.push_back(duals[r]);
  }
  return kept;
}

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

std::vector<DoseFloor> DoseFloors::sound(std::span<const int> points, const Program& program, const Domain& domain,
                                         RelaxedPoint solution, double bound, WorkMeter& meter) const {
  if (bound >= ceiling_) return {};
  const double price = kPricePerRootOfMargin * std::sqrt((ceiling_ - bound) * scales_.weight) / scales_.dose_gy;
  const FirstOrderMatrix lp(rows_around(problem_, points, program, solution));
  meter.charge(3 * lp.program().nonzeros());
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
