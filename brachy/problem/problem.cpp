#include "brachy/problem/problem.hpp"

#include <atomic>
#include <utility>

#include "brachy/base/threads.hpp"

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
  std::vector<SeedDose> dose_of_type;
  for (const SeedType& type : input.seed_types) dose_of_type.push_back(make_seed_dose(type));

  // Left uninitialised: zeroing a large matrix would take a good part of a second and could not be stopped.
  std::shared_ptr<double[]> matrix(new double[points.size() * layout.candidates.size()]);
  std::atomic<bool> stopped = false;
  for_each_index(layout.columns(), [&](int column) {
    if (stopped || deadline.passed()) {
      stopped = true;
      return;
    }
    const Candidate& candidate = layout.candidates[column];
    const SeedDose& dose_at = dose_of_type[candidate.seed.type];
    double* out = matrix.get() + column * points.size();
    for (const Vec3& point : points) *out++ = dose_at(point - candidate.xyz_mm);
  });
  if (stopped) return std::nullopt;
  return Problem(make_objective(input, model), std::move(layout), std::move(points), std::move(matrix));
}

double plan_penalty(const Case& input, Model model, std::span<const Seed> seeds) {
  Case only_these = input;
  only_these.rules.blocked_positions.clear();
  const Layout layout = make_layout(only_these);
  Selection selection;
  for (const Seed& seed : seeds) {
    selection.push_back(layout.column_of(seed).value());
    only_these.implanted.push_back({input.positions_mm[seed.position], seed.type});
  }
  const Objective objective = make_objective(only_these, model);
  return objective.penalty(std::vector<double>(objective.goals.size())) + layout.cost(selection);
}

}  // namespace seedplan
