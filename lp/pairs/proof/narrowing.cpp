#include "lp/pairs/proof/narrowing.hpp"

#include <algorithm>
#include <cmath>

#include "lp/pairs/kernels/in_parts.hpp"
#include "lp/pairs/proof/descent.hpp"

namespace seedplan {
namespace {

// A few sweeps show which variables are hopeless, and the rest need many for a tangent that is flat enough.
constexpr int kScreeningSweeps = 6;
constexpr int kFixingSweeps = 80;
constexpr int kRangeSweeps = 12;
// A range's scale starts at this multiple of what would suit a diagonal curvature, and is corrected after these sweeps.
constexpr double kFirstScale = 6;
constexpr int kRescalingSweeps = 2;
constexpr int kRowsInAPanel = kDescentLanes / 2;

struct Trial {
  int variable;
  bool on;
  double needed;  ///< What the minorant must reach there without the rows' surplus.
};

Descent descend_with(const ConvexMinorant& minorant, const MinorantOnBox& box, std::span<const Trial> trials,
                     int sweeps) {
  Descent descent(box);
  descent.scale.fill(1);
  for (int lane = 0; lane < std::ssize(trials); ++lane) {
    const Trial& trial = trials[lane];
    for (int k = 0; trial.on && k < box.size(); ++k)
      descent.set_term(lane, k, 2.0 * minorant.dropped[trial.variable][k]);
    descent.pin(lane, trial.variable, trial.on);
  }
  for (int sweep = 0; sweep < sweeps; ++sweep) descent.sweep();
  return descent;
}

// Every plan has minorant + scale · far ≥ least, and minorant < cutoff. The best scale takes the minorant to the
// cutoff.
void narrow_panel(const ConvexMinorant& minorant, const MinorantOnBox& box, double cutoff, int first_row,
                  Subproblem& problem) {
  const int lanes = 2 * std::min(kRowsInAPanel, problem.rows() - first_row);
  const double room = std::max(cutoff - box.value_at_start(), 1e-4 * std::abs(cutoff));
  Descent descent(box);
  for (int lane = 0; lane < lanes; lane += 2) {
    const std::span<const double> far = problem.far_of(first_row + lane / 2);
    double softness = 1e-20;
    for (int k = 0; k < box.size(); ++k) {
      const double term = far[std::max(problem.index_of[minorant.free[k]], 0)];
      descent.set_term(lane, k, term);
      descent.set_term(lane + 1, k, term);
      softness += term * term / std::max(minorant.curvature[k][k], 1e-10F);
    }
    descent.scale[lane] = static_cast<float>(kFirstScale * std::sqrt(room / softness));
    descent.scale[lane + 1] = -descent.scale[lane];
  }
  for (int sweep = 0; sweep < kRangeSweeps; ++sweep) {
    for (int lane = 0; sweep > 0 && sweep <= kRescalingSweeps && lane < lanes; ++lane)
      descent.scale[lane] *=
          static_cast<float>(std::sqrt(room / std::clamp<double>(descent.rise[lane], room / 4, 4 * room)));
    descent.sweep();
  }
  const auto least = descent.proved_least();
  for (int lane = 0; lane < lanes; lane += 2) {
    double& lowest = problem.least_far[first_row + lane / 2];
    double& highest = problem.most_far[first_row + lane / 2];
    const double above = (least[lane + 1] - cutoff) / descent.scale[lane + 1] * (1 + 1e-10);
    const double below = (least[lane] - cutoff) / descent.scale[lane] * (1 - 1e-10);
    if (above < highest) highest = std::max(above, lowest);
    if (below > lowest) lowest = std::min(below, highest);
  }
}

}  // namespace

std::vector<Fixing> fixings_of(const ConvexMinorant& minorant, const Subproblem& problem, double cutoff,
                               WorkMeter& meter) {
  const MinorantOnBox box(minorant, problem.state);
  std::vector<Fixing> fixings;
  std::vector<Trial> trials;
  for (int j = 0; j < box.size(); ++j) {
    const bool on = box.start()[j] < 0.5;
    trials.push_back({j, on, cutoff - minorant.surplus[j][on ? 1 : 0] + 1e-14 * std::abs(cutoff)});
  }
  for (const int sweeps : {kScreeningSweeps, kFixingSweeps}) {
    std::vector<Trial> hopeful;
    for (std::size_t first = 0; first < trials.size() && !meter.interrupted(); first += kDescentLanes) {
      const auto panel = std::span(trials).subspan(first, std::min<std::size_t>(kDescentLanes, trials.size() - first));
      const Descent descent = descend_with(minorant, box, panel, sweeps);
      const auto least = descent.proved_least();
      for (int lane = 0; lane < std::ssize(panel); ++lane) {
        const Trial& trial = panel[lane];
        if (std::max(least[lane], minorant.bound) >= trial.needed) {
          fixings.push_back({trial.variable + 1, trial.on ? Fixed::off : Fixed::on});
        } else if (descent.value(lane) >= trial.needed) {
          hopeful.push_back(trial);
        }
      }
      meter.charge((sweeps + 3) * box.sweep_work());
    }
    trials = std::move(hopeful);
  }
  return fixings;
}

void narrow_far_ranges(const ConvexMinorant& minorant, double cutoff, bool parallel, WorkMeter& meter,
                       Subproblem& problem) {
  const MinorantOnBox box(minorant, problem.state);
  const int panels = (problem.rows() + kRowsInAPanel - 1) / kRowsInAPanel;
  in_parts(panels, parallel, [&](int panel) {
    if (!meter.deadline().passed()) narrow_panel(minorant, box, cutoff, panel * kRowsInAPanel, problem);
  });
  meter.charge(panels * (kRangeSweeps + 3) * box.sweep_work());
}

}  // namespace seedplan
