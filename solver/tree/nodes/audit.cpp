#include "solver/tree/nodes/audit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace seedplan {
namespace {

bool holds(const Domain& domain, std::span<const float> values) {
  for (int binary = 0; binary < std::ssize(domain.state); ++binary) {
    if (!domain.is_free(binary) && domain.is_on(binary) != (values[binary] == 1)) return false;
  }
  return std::ranges::all_of(domain.limits, [&](const CountLimit& limit) {
    const auto seeds = std::ranges::count_if(limit.columns, [&](int column) { return values[column] == 1; });
    return seeds >= limit.least && seeds <= limit.most;
  });
}

[[noreturn]] void fail(std::string_view source, std::string_view what) {
  throw std::logic_error(fmt::format("audit: {} {} the known plan", source, what));
}

}  // namespace

Audit::Audit(const Problem& problem, const Symmetry& symmetry, Selection known)
    : problem_(&problem), known_(std::move(known)), penalty_(problem.penalty(known_)) {
  const Layout& layout = problem.layout();
  Values values(binary_count(layout));
  for (int column : known_) {
    // The solver keeps only the first of identical seed types.
    const Candidate& candidate = layout.candidates[column];
    for (const int other : candidate.conflicts) {
      const bool twin = layout.candidates[other].seed.position == candidate.seed.position &&
                        std::ranges::equal(problem.column(other), problem.column(column));
      if (twin && !symmetry.repeated_columns.empty()) column = std::min(column, other);
    }
    values[column] = 1;
    if (layout.needles_matter()) values[layout.columns() + candidate.needle] = 1;
  }
  images_.push_back(values);
  for (const Symmetry::Map& map : symmetry.maps) {
    Values& image = images_.emplace_back(values.size());
    for (std::size_t binary = 0; binary < values.size(); ++binary) image[map.image[binary]] = values[binary];
  }
}

bool Audit::holds_an_image(const Domain& domain) const {
  return std::ranges::any_of(images_, [&](const Values& image) { return holds(domain, image); });
}

void Audit::check_proof(const Domain& domain, const Proof& proof, double cutoff, std::string_view source) const {
  for (const Values& image : images_) {
    if (penalty_ >= cutoff || !holds(domain, image)) continue;
    if (proof.bound > penalty_ * (1 + 1e-9)) fail(source, fmt::format("gives {}, a bound above", proof.bound));
    for (const Fixing& fixing : proof.fixings) {
      if ((fixing.value == Fixed::on) != (image[fixing.binary] == 1)) fail(source, "fixes a variable against");
    }
  }
}

void Audit::check_parts(const Domain& whole, std::span<const Domain> parts, double cutoff,
                        std::string_view source) const {
  if (penalty_ >= cutoff || !holds_an_image(whole)) return;
  if (std::ranges::none_of(parts, [&](const Domain& part) { return holds_an_image(part); })) fail(source, "loses");
}

void Audit::check_cuts(std::span<const Row> cuts, const Variables& variables) const {
  if (!active()) return;
  Values values = images_.front();
  values.resize(variables.count());
  for (int p = 0; p < problem_->points(); ++p) {
    const PointGoal& goal = problem_->goal(p);
    const auto slack_of = [&](double miss_gy) {
      return static_cast<float>(variables.binary_slacks ? (miss_gy > kDoseToleranceGy ? 1 : 0)
                                                        : std::max(miss_gy, 0.0));
    };
    double dose_gy = 0;
    double clipped_gy = 0;
    for (const int column : known_) {
      dose_gy += problem_->dose(p, column);
      clipped_gy += std::min(problem_->dose(p, column), std::max(goal.upper_gy, 0.0));
    }
    if (variables.under_slack[p] >= 0) values[variables.under_slack[p]] = slack_of(goal.lower_gy - dose_gy);
    if (variables.over_slack[p] >= 0) {
      values[variables.over_slack[p]] = slack_of((variables.binary_slacks ? dose_gy : clipped_gy) - goal.upper_gy);
    }
  }
  for (const Row& cut : cuts) {
    float largest = 1;
    for (const float coefficient : cut.dense) largest = std::max(largest, std::abs(coefficient));
    if (cut.violation(values) > 1e-5 * largest) fail("a cut", "cuts off");
  }
}

}  // namespace seedplan
