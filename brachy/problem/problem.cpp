#include "brachy/problem/problem.hpp"

#include <atomic>
#include <set>
#include <utility>

#include "brachy/base/machine.hpp"
#include "brachy/base/threads.hpp"
#include "brachy/problem/point_doses.hpp"

namespace seedplan {

Problem::Problem(Objective objective, Layout layout, std::vector<Vec3> points_mm,
                 std::shared_ptr<const double[]> dose_gy)
    : objective_(std::move(objective)),
      layout_(std::move(layout)),
      points_mm_(std::move(points_mm)),
      dose_gy_(std::move(dose_gy)) {}

std::vector<double> Problem::total_dose(std::span<const int> selection) const {
  std::vector<double> total(points_mm_.size());
  for (const int chosen : selection) {
    const std::span<const double> dose_gy = column(chosen);
    for (std::size_t p = 0; p < total.size(); ++p) total[p] += dose_gy[p];
  }
  return total;
}

double Problem::penalty(std::span<const int> selection) const {
  return objective_.penalty(total_dose(selection)) + layout_.cost(selection);
}

Problem make_problem(const Case& input, Model model) {
  return make_problem(input, model, make_layout(input), Deadline{}).value();
}

std::optional<Problem> make_problem(const Case& input, Model model, Layout layout, const Deadline& deadline) {
  std::vector<Vec3> points = all_points(input);
  const PointDoses doses(input.point_groups, input.seed_types);

  // Left uninitialised: zeroing a large matrix would take a good part of a second and could not be stopped.
  std::shared_ptr<double[]> matrix = allocate_matrix(points.size() * layout.candidates.size());
  std::atomic<bool> stopped = false;
  for_each_index(layout.columns(), [&](int column) {
    if (stopped || deadline.passed()) {
      stopped = true;
      return;
    }
    const Candidate& candidate = layout.candidates[column];
    doses.write({candidate.xyz_mm, candidate.seed.type}, {matrix.get() + column * points.size(), points.size()});
  });
  if (stopped) return std::nullopt;
  return Problem(make_objective(input, model), std::move(layout), std::move(points), std::move(matrix));
}

double plan_penalty(const Case& input, Model model, std::span<const Seed> seeds) {
  std::vector<PlacedSeed> placed;
  std::set<HoleKey> needles;
  for (const Seed& seed : seeds) {
    placed.push_back({input.positions_mm.at(seed.position), seed.type});
    needles.insert(hole_key(placed.back().xyz_mm));
  }
  const double cost = input.rules.seed_cost * static_cast<double>(seeds.size()) +
                      input.rules.needle_cost * static_cast<double>(needles.size());
  return make_objective(input, model).penalty(PointDoses(input.point_groups, input.seed_types).total(placed)) + cost;
}

}  // namespace seedplan
