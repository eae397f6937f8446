#include "solver/tree/nodes/propagation.hpp"

#include <algorithm>

namespace seedplan {
namespace {

class RulePropagator {
 public:
  RulePropagator(const Layout& layout, Domain& domain) : layout_(layout), domain_(domain) {}

  bool run() {
    do {
      changed_ = false;
      for (const std::vector<int>& clique : layout_.cliques) keep_count(clique, 0, 1);
      if (layout_.mirror_x_mm) propagate_mirror();
      if (layout_.strands) propagate_strands();
      if (layout_.needles_matter()) propagate_needles();
      for (const CountLimit& limit : domain_.limits) keep_count(limit.columns, limit.least, limit.most);
    } while (changed_ && feasible_);
    return feasible_;
  }

 private:
  void fix(int binary, Fixed value) {
    if (domain_.state[binary] == value) return;
    feasible_ &= domain_.is_free(binary);
    domain_.state[binary] = value;
    changed_ = true;
  }

  void keep_count(std::span<const int> binaries, int least, int most) {
    const int on = domain_.count(binaries, Fixed::on);
    const int possible = on + domain_.count(binaries, Fixed::free);
    feasible_ &= least <= most && on <= most && possible >= least;
    if (on != most && possible != least) return;
    for (const int binary : binaries) {
      if (domain_.is_free(binary)) fix(binary, on == most ? Fixed::off : Fixed::on);
    }
  }

  void propagate_mirror() {
    for (int column = 0; column < layout_.columns(); ++column) {
      const int twin = layout_.candidates[column].twin;
      if (twin >= 0 && !domain_.is_free(column)) fix(twin, domain_.state[column]);
    }
  }

  // From a seed, its strand reaches the next seed of the chain, and does not pass an empty place.
  void follow_strand(int seed, std::vector<int> Candidate::*step) {
    const auto after = [&](const std::vector<int>* place) { return &(layout_.candidates[place->front()].*step); };
    const std::vector<int>* const first = &(layout_.candidates[seed].*step);
    bool ended = false;
    for (const std::vector<int>* place = first; !place->empty(); place = after(place)) {
      if (ended) {
        keep_count(*place, 0, 0);
      } else if (domain_.count(*place, Fixed::on) > 0) {
        for (const std::vector<int>* between = first; between != place; between = after(between))
          keep_count(*between, 1, 1);
        return;
      }
      ended = ended || domain_.count(*place, Fixed::free) == 0;
    }
  }

  void propagate_strands() {
    for (int column = 0; column < layout_.columns(); ++column) {
      if (!domain_.is_on(column)) continue;
      follow_strand(column, &Candidate::next_in_strand);
      follow_strand(column, &Candidate::previous_in_strand);
    }
  }

  void propagate_needles() {
    const int least = layout_.min_seeds_per_needle;
    std::vector<int> needle_binaries;
    for (const std::vector<int>& columns : layout_.needles) {
      const int used = needle_binaries.emplace_back(layout_.columns() + static_cast<int>(needle_binaries.size()));
      const int on = domain_.count(columns, Fixed::on);
      if (on > 0) fix(used, Fixed::on);
      if (on + domain_.count(columns, Fixed::free) < least) fix(used, Fixed::off);
      if (domain_.state[used] == Fixed::off) keep_count(columns, 0, 0);
      if (!domain_.is_on(used)) continue;
      for (const int other : layout_.too_close[used - layout_.columns()]) fix(layout_.columns() + other, Fixed::off);
      // As a limit, the needle's load also reaches the relaxations and the enumeration.
      const int most = std::min(layout_.max_seeds_per_needle, static_cast<int>(columns.size()));
      if (on < least || most < std::ssize(columns)) limit_count(domain_, columns, least, most);
    }
    keep_count(needle_binaries, 0, layout_.max_needles);
  }

  const Layout& layout_;
  Domain& domain_;
  bool changed_ = false;
  bool feasible_ = true;
};

// Every loss grows with each point's distance from its bounds, so the closest reachable doses give a bound.
class DoseIntervals {
 public:
  DoseIntervals(const Problem& problem, const Domain& domain, WorkMeter& meter)
      : problem_(problem),
        lowest_(problem.total_dose(domain.with(Fixed::on, problem.columns()))),
        highest_(lowest_),
        closest_(lowest_.size()) {
    for (int column = 0; column < problem.columns() && !meter.interrupted(); ++column) {
      if (!domain.is_free(column)) continue;
      for (int p = 0; p < problem.points(); ++p) highest_[p] += problem.dose(p, column);
      meter.charge(problem.points());
    }
    // Another order of summation may round differently.
    for (int p = 0; p < problem.points(); ++p) {
      lowest_[p] *= 1 - 1e-12;
      highest_[p] *= 1 + 1e-12;
    }
  }

  /// The bound with a column added to the lowest doses (1, 0), taken from the highest (0, 1), or neither.
  double bound(int column, double added, double removed) {
    const std::span<const double> dose_gy = problem_.column(column);
    for (int p = 0; p < problem_.points(); ++p) {
      const double low = lowest_[p] + added * dose_gy[p];
      closest_[p] = std::min(std::max(problem_.goal(p).lower_gy, low), highest_[p] - removed * dose_gy[p]);
    }
    return problem_.objective().penalty(closest_);
  }

 private:
  const Problem& problem_;
  std::vector<double> lowest_;
  std::vector<double> highest_;
  std::vector<double> closest_;
};

}  // namespace

void limit_count(Domain& domain, std::span<const int> columns, int least, int most) {
  const auto known =
      std::ranges::find(domain.limits, columns.data(), [](const CountLimit& limit) { return limit.columns.data(); });
  if (known == domain.limits.end()) {
    domain.limits.push_back({columns, least, most});
  } else {
    *known = {columns, std::max(known->least, least), std::min(known->most, most)};
  }
}

bool propagate_rules(const Layout& layout, Domain& domain) { return RulePropagator(layout, domain).run(); }

double settled_cost(const Layout& layout, const Domain& domain) {
  double cost = 0;
  for (int binary = 0; binary < std::ssize(domain.state); ++binary) {
    if (domain.is_on(binary)) cost += binary < layout.columns() ? layout.seed_cost : layout.needle_cost;
  }
  return cost;
}

Proof propagate_doses(const Problem& problem, const Domain& domain, double cutoff, bool probing, WorkMeter& meter) {
  DoseIntervals intervals(problem, domain, meter);
  if (meter.interrupted()) return {};
  const double cost = settled_cost(problem.layout(), domain);
  Proof proof{cost + intervals.bound(0, 0, 0), {}};
  for (int column = 0; probing && proof.bound < cutoff && column < problem.columns(); ++column) {
    if (meter.interrupted()) break;
    if (!domain.is_free(column)) continue;
    if (cost + problem.layout().seed_cost + intervals.bound(column, 1, 0) >= cutoff) {
      proof.fixings.push_back({column, Fixed::off});
    } else if (cost + intervals.bound(column, 0, 1) >= cutoff) {
      proof.fixings.push_back({column, Fixed::on});
    }
    meter.charge((problem.objective().traits().takes_powers ? 80.0 : 10.0) * problem.points());
  }
  return proof;
}

}  // namespace seedplan
