#include <fmt/format.h>

#include <algorithm>

#include "solver/api/planning.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {
namespace {

ModelArrays arrays_of(const core::Problem& problem, const core::Case& input) {
  const Layout& layout = problem.layout();
  ModelArrays arrays{.dose_gy = {problem.column(0).data(), problem.points_mm().size() * layout.candidates.size()},
                     .points = in_the_patient(problem.points_mm(), input),
                     .max_needles = layout.max_needles,
                     .min_seeds = layout.min_seeds,
                     .max_seeds = layout.max_seeds,
                     .needle_cost = layout.needle_cost,
                     .seed_cost = layout.seed_cost};
  for (const core::PointGroup& group : input.point_groups) {
    arrays.point_groups.insert(arrays.point_groups.end(), group.points_mm.size(),
                               static_cast<int>(arrays.group_names.size()));
    arrays.group_names.push_back(group.name.empty() ? point_kind_name(group.kind) : group.name);
  }
  for (const PointGoal& goal : problem.objective().goals) {
    arrays.lower_gy.push_back(goal.lower_gy);
    arrays.upper_gy.push_back(goal.upper_gy);
    arrays.lower_weight.push_back(goal.under_weight);
    arrays.upper_weight.push_back(goal.over_weight);
  }
  for (int column = 0; column < layout.columns(); ++column) {
    const Candidate& candidate = layout.candidates[column];
    const auto [x, y, z] = input.frame.to_patient(candidate.xyz_mm);
    arrays.columns.push_back({candidate.seed.position, candidate.seed.type});
    arrays.column_xyz.push_back({x, y, z});
    arrays.column_needles.push_back(candidate.needle);
    for (const int other : candidate.conflicts) {
      if (other > column) arrays.conflicts.push_back({column, other});
    }
  }
  return arrays;
}

Selection checked_columns(const core::Problem& problem, std::span<const int> columns) {
  Selection sorted(columns.begin(), columns.end());
  std::ranges::sort(sorted);
  require(sorted.empty() || (sorted.front() >= 0 && sorted.back() < problem.columns()),
          fmt::format("the columns are numbered from 0 to {}", problem.columns() - 1));
  require(std::ranges::adjacent_find(sorted) == sorted.end(), "a column is given twice");
  return sorted;
}

}  // namespace

struct OpenModel::Data {
  core::Problem problem;
  ModelArrays arrays;
};

OpenModel::OpenModel(const Case& input, const Settings& settings) {
  with_public_errors([&] {
    LoadedCase loaded = Access::data_of(input).loaded;
    loaded.settings = with_settings(loaded.settings, settings, topic::kModel, "a model");
    prepare_model(loaded);
    core::Problem problem = make_problem(loaded.input, loaded.model());
    ModelArrays arrays = arrays_of(problem, loaded.input);
    data_ = std::make_shared<Data>(Data{std::move(problem), std::move(arrays)});
  });
}

const ModelArrays& OpenModel::arrays() const { return data_->arrays; }

double OpenModel::penalty(std::span<const int> columns) const {
  return data_->problem.penalty(checked_columns(data_->problem, columns));
}

std::optional<std::string> OpenModel::broken_rule(std::span<const int> columns) const {
  return data_->problem.layout().broken_rule(checked_columns(data_->problem, columns));
}

}  // namespace seedplan::v1
