#include "lp/model/formulation.hpp"

#include <fmt/format.h>

#include <limits>
#include <numeric>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

using ModelRow = LinearModel::Row;
using Sense = LinearModel::Sense;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// More seeds than this overdose a point alone only where its bound is tiny; a row for each would swamp the model.
constexpr int kMostLinksPerPoint = 16;

void add_term(ModelRow& row, int variable, double coefficient) {
  row.variables.push_back(variable);
  row.coefficients.push_back(coefficient);
}

ModelRow count_row(std::string name, std::vector<int> variables, Sense sense, double count) {
  std::vector<double> ones(variables.size(), 1);
  return {std::move(name), std::move(variables), std::move(ones), sense, count};
}

std::vector<int> range_of(int first, int count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

}  // namespace

Formulator::Formulator(const Problem& problem, Formulation formulation)
    : problem_(problem), loss_(problem.objective().loss), tight_(formulation == Formulation::tight) {
  if (!traits_of(loss_).has_linear_model) {
    throw InputError(fmt::format("the {}-norm is not a linear model; only norms 1 and inf are", problem.objective().q));
  }
  const Layout& layout = problem.layout();
  for (int column = 0; column < problem.columns(); ++column) {
    double cost = layout.seed_cost;
    for (int p = 0; tight_ && traits_of(loss_).sums_deviations && p < problem.points(); ++p) {
      const PointGoal& goal = problem.goal(p);
      cost += goal.over_weight * std::max(problem.dose(p, column) - std::max(goal.upper_gy, 0.0), 0.0);
    }
    add_variable({"", cost, 1, true});
  }
  for (int needle = 0; layout.needles_matter() && needle < layout.needle_count(); ++needle) {
    add_variable({fmt::format("needle{}", needle), layout.needle_cost, 1, true});
  }
  add_slacks();
}

int Formulator::add_variable(LinearModel::Variable variable) {
  variables_.push_back(std::move(variable));
  return static_cast<int>(variables_.size()) - 1;
}

void Formulator::add_slacks() {
  const int worst = traits_of(loss_).takes_worst ? add_variable({"worst", 1, kInfinity, false}) : -1;
  const auto slack = [&](char letter, int point, double weight) {
    if (weight == 0) return -1;
    if (worst >= 0) return worst;
    const bool binary = traits_of(loss_).counts_misses;
    return add_variable({fmt::format("{}{}", letter, point), weight, binary ? 1 : kInfinity, binary});
  };
  for (int p = 0; p < problem_.points(); ++p) {
    const PointGoal& goal = problem_.goal(p);
    under_slack_.push_back(slack('y', p, goal.lower_gy > 0 ? goal.under_weight : 0));
    over_slack_.push_back(slack('z', p, goal.over_weight));
  }
}

ModelRow Formulator::dose_row(std::string name, int point, double clip_gy) const {
  ModelRow row{std::move(name), range_of(0, problem_.columns())};
  row.coefficients.reserve(problem_.columns() + 1);
  for (int column = 0; column < problem_.columns(); ++column) {
    row.coefficients.push_back(std::min(problem_.dose(point, column), clip_gy));
  }
  return row;
}

void Formulator::lower_row(int point, const Sink& sink) const {
  const PointGoal& goal = problem_.goal(point);
  const double lower_gy = goal.lower_gy - (tight_ && traits_of(loss_).counts_misses ? kDoseToleranceGy : 0);
  if (lower_gy <= 0) return;
  ModelRow row = dose_row(fmt::format("lo{}", point), point, tight_ ? lower_gy : kInfinity);
  row.sense = Sense::at_least;
  row.right_side = lower_gy;
  const double per_unit =
      traits_of(loss_).counts_misses ? lower_gy : (traits_of(loss_).takes_worst ? 1 / goal.under_weight : 1);
  add_term(row, under_slack_[point], per_unit);
  sink(std::move(row), RowKind::dose, under_slack_[point]);
}

void Formulator::upper_row(int point, const Sink& sink) const {
  const PointGoal& goal = problem_.goal(point);
  const bool clipped = tight_ && traits_of(loss_).sums_deviations;
  ModelRow row = dose_row(fmt::format("up{}", point), point, clipped ? std::max(goal.upper_gy, 0.0) : kInfinity);
  row.right_side = goal.upper_gy;
  add_term(row, over_slack_[point], traits_of(loss_).takes_worst ? -1 / goal.over_weight : -1);
  sink(std::move(row), RowKind::dose, over_slack_[point]);
}

// A seed that overdoses the point alone forces the miss by a row of its own, and so leaves the big M.
void Formulator::big_m_upper_rows(int point, const Sink& sink) const {
  const int slack = over_slack_[point];
  const double upper_gy = problem_.goal(point).upper_gy + (tight_ ? kDoseToleranceGy : 0);
  ModelRow row = dose_row(fmt::format("up{}", point), point, kInfinity);
  const auto overdoses = [&](double dose_gy) { return dose_gy > upper_gy; };
  if (tight_ && std::ranges::count_if(row.coefficients, overdoses) <= kMostLinksPerPoint) {
    for (int column = 0; column < problem_.columns(); ++column) {
      if (!overdoses(row.coefficients[column])) continue;
      row.coefficients[column] = 0;
      sink({fmt::format("hot{}_{}", point, column), {column, slack}, {1, -1}, Sense::at_most, 0}, RowKind::link, slack);
    }
  }
  const double big_m = std::accumulate(row.coefficients.begin(), row.coefficients.end(), -upper_gy);
  if (tight_ && big_m <= 0) return;
  row.right_side = upper_gy;
  add_term(row, slack, -(tight_ ? big_m : std::max(big_m, 1.0)));
  sink(std::move(row), RowKind::dose, slack);
}

void Formulator::point_rows(int point, const Sink& sink) const {
  if (under_slack_[point] >= 0) lower_row(point, sink);
  if (over_slack_[point] < 0) return;
  if (traits_of(loss_).counts_misses) {
    big_m_upper_rows(point, sink);
  } else {
    upper_row(point, sink);
  }
}

void Formulator::needle_rows(const Sink& sink) const {
  const Layout& layout = problem_.layout();
  for (int needle = 0; needle < layout.needle_count(); ++needle) {
    const int used = layout.columns() + needle;
    for (const int column : layout.needles[needle]) {
      sink({fmt::format("in{}", column), {column, used}, {1, -1}, Sense::at_most, 0}, RowKind::rule, -1);
    }
    ModelRow loaded = count_row(fmt::format("load{}", needle), layout.needles[needle], Sense::at_least, 0);
    add_term(loaded, used, -layout.min_seeds_per_needle);
    sink(std::move(loaded), RowKind::rule, -1);
    if (layout.max_seeds_per_needle < std::ssize(layout.needles[needle])) {
      ModelRow full = count_row(fmt::format("full{}", needle), layout.needles[needle], Sense::at_most, 0);
      add_term(full, used, -layout.max_seeds_per_needle);
      sink(std::move(full), RowKind::rule, -1);
    }
    for (const int other : layout.too_close[needle]) {
      if (other < needle) continue;
      sink(count_row(fmt::format("apart{}_{}", needle, other), {used, layout.columns() + other}, Sense::at_most, 1),
           RowKind::rule, -1);
    }
  }
  if (layout.max_needles < layout.needle_count()) {
    sink(count_row("needles", range_of(layout.columns(), layout.needle_count()), Sense::at_most, layout.max_needles),
         RowKind::rule, -1);
  }
}

// Where a strand ends, no later place of its chain has a seed. The cliques keep a needle's seeds in one chain.
void Formulator::strand_rows(const Sink& sink) const {
  const Layout& layout = problem_.layout();
  const auto after = [&](const std::vector<int>& place) { return &layout.candidates[place.front()].next_in_strand; };
  for (const Candidate& candidate : layout.candidates) {
    const std::vector<int>& gap = candidate.next_in_strand;
    if (candidate.seed.type > 0 || gap.empty()) continue;
    const std::vector<int>& end = layout.candidates[gap.front()].previous_in_strand;
    for (const std::vector<int>* later = after(gap); !later->empty(); later = after(*later)) {
      ModelRow row = count_row(fmt::format("run{}_{}", end.front(), later->front()), end, Sense::at_most, 0);
      for (const int column : gap) add_term(row, column, -1);
      for (const int column : *later) add_term(row, column, 1);
      add_term(row, layout.columns() + candidate.needle, -1);
      sink(std::move(row), RowKind::rule, -1);
    }
  }
}

void Formulator::mirror_rows(const Sink& sink) const {
  for (int column = 0; column < problem_.columns(); ++column) {
    const int twin = problem_.layout().candidates[column].twin;
    if (twin >= 0) sink({fmt::format("twin{}", column), {column, twin}, {1, -1}, Sense::at_most, 0}, RowKind::rule, -1);
  }
}

void Formulator::rule_rows(const Sink& sink) const {
  const Layout& layout = problem_.layout();
  for (std::size_t i = 0; i < layout.cliques.size(); ++i) {
    sink(count_row(fmt::format("one{}", i), layout.cliques[i], Sense::at_most, 1), RowKind::rule, -1);
  }
  const std::vector<int> all = range_of(0, layout.columns());
  if (layout.min_seeds > 0) sink(count_row("fewest", all, Sense::at_least, layout.min_seeds), RowKind::rule, -1);
  if (layout.max_seeds < layout.columns()) {
    sink(count_row("most", all, Sense::at_most, layout.max_seeds), RowKind::rule, -1);
  }
  if (layout.needles_matter()) needle_rows(sink);
  strand_rows(sink);
  mirror_rows(sink);
}

LinearModel make_linear_model(const Problem& problem, int positions, Formulation formulation) {
  const Formulator formulator(problem, formulation);
  LinearModel model{formulator.variables(), {}};
  for (int column = 0; column < problem.columns(); ++column) {
    const Seed seed = problem.layout().candidates[column].seed;
    model.variables[column].name = fmt::format("x{}", seed.type * positions + seed.position);
  }
  const Formulator::Sink keep = [&](ModelRow row, Formulator::RowKind, int) { model.rows.push_back(std::move(row)); };
  for (int point = 0; point < problem.points(); ++point) formulator.point_rows(point, keep);
  formulator.rule_rows(keep);
  return model;
}

}  // namespace seedplan
