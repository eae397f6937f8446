#include "solver/planning/needle_search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <utility>
#include <vector>

#include "brachy/base/threads.hpp"
#include "heuristics/dose/dose_state.hpp"

namespace seedplan {
namespace {

/// A plan that changes step by step, with its dose at every part's points.
class NeedleWalk {
 public:
  NeedleWalk(const NeedleSearch& search, const NeedleLoads& start, WorkMeter& meter)
      : search_(search), meter_(meter), is_left_(search.stock.layout().columns()) {
    // A miss that counts is smoothed over a ramp about its bound, so that near misses guide the search.
    const double ramp_gy = 0.08 * search.prescription_gy;
    for (const auto& priced : search.parts) {
      Part& part = parts_.emplace_back(priced->matrix(), priced->tariff);
      part.dose.set_ramp({ramp_gy, ramp_gy / 2, 1e30});
      part.dose.reset(columns_of(start));
      part.tariff.allowed += part.dose.energy() - priced->true_penalty.value_or(part.dose.energy());
    }
    reset(start);
  }

  const NeedleLoads& plan() const { return plan_; }
  double cost() const { return cost_; }

  void reset(const NeedleLoads& plan) {
    plan_ = plan;
    columns_ = columns_of(plan);
    cost_ = cost_without_dose(plan, columns_).value();
    for (Part& part : parts_) {
      part.dose.reset(columns_);
      cost_ += part.tariff.cost(part.dose.energy());
    }
  }

  /// Tries one random change, and keeps it unless the cost rises by more than is allowed.
  void step(double allowed_rise, Random& random) {
    constexpr double kWorkToDrawAChange = 900;
    meter_.charge(kWorkToDrawAChange);
    trial_ = plan_;
    search_.stock.vary(trial_, random);
    Selection columns = columns_of(trial_);
    const std::optional<double> fixed = cost_without_dose(trial_, columns);
    const Layout& layout = search_.stock.layout();
    if (!fixed || std::ssize(trial_) > layout.max_needles || std::ssize(columns) > layout.max_seeds) return;
    if (!set_move(columns)) return;
    double cost = *fixed;
    for (Part& part : parts_) {
      part.change = part.dose.near_change(move_);
      cost += part.tariff.cost(part.dose.energy() + part.dose.full_change(part.change));
      meter_.charge(part.dose.take_work());
      if (cost > cost_ + allowed_rise) return;
    }
    if (layout.broken_rule(columns)) return;
    for (Part& part : parts_) part.dose.apply(part.change);
    cost_ = cost;
    columns_ = std::move(columns);
    std::swap(plan_, trial_);
  }

 private:
  struct Part {
    Part(const SearchMatrix& matrix, Tariff priced) : dose(matrix), tariff(priced) {}
    DoseState dose;
    Tariff tariff;
    DoseState::Change change;
  };

  std::optional<double> cost_without_dose(const NeedleLoads& plan, const Selection& columns) const {
    const std::optional<int> changes = search_.stock.changes(plan);
    if (!changes) return std::nullopt;
    const Layout& layout = search_.stock.layout();
    return search_.change_cost * *changes + layout.needle_cost * static_cast<double>(plan.size()) +
           layout.seed_cost * static_cast<double>(columns.size());
  }

  /// False where nothing changes, or too much for one move.
  bool set_move(const Selection& columns) {
    move_.clear();
    bool fits = true;
    for (const int column : columns_) is_left_[column] = 1;
    for (const int column : columns) {
      if (std::exchange(is_left_[column], 0) == 0) fits &= move_.add(column);
    }
    for (const int column : columns_) {
      if (std::exchange(is_left_[column], 0) != 0) fits &= move_.remove(column);
    }
    return fits && (!move_.added().empty() || !move_.removed().empty());
  }

  const NeedleSearch& search_;
  WorkMeter& meter_;
  std::deque<Part> parts_;
  NeedleLoads plan_;
  NeedleLoads trial_;
  Selection columns_;
  Move move_;
  std::vector<char> is_left_;  ///< For each column; all 0 between moves.
  double cost_ = 0;
};

/// A search matrix then keeps each column's own dose, and not sums over strands and mirror images.
Layout with_columns_apart(Layout layout) {
  layout.strands = false;
  layout.mirror_x_mm.reset();
  for (Candidate& candidate : layout.candidates) {
    candidate.twin = -1;
    candidate.next_in_strand.clear();
    candidate.previous_in_strand.clear();
  }
  return layout;
}

}  // namespace

std::unique_ptr<PricedPoints> PricedPoints::make(const Case& input, Model model, const Layout& layout, Tariff tariff,
                                                 const Deadline& deadline) {
  std::optional<Problem> problem = make_problem(input, model, with_columns_apart(layout), deadline);
  if (!problem) return nullptr;
  auto priced = std::make_unique<PricedPoints>(std::move(*problem), tariff);
  for_each_index(layout.columns(), [&](int column) {
    if (!deadline.passed()) priced->matrix_.fill_column(column);
  });
  return deadline.passed() ? nullptr : std::move(priced);
}

NeedleSearch::Result NeedleSearch::improve(const NeedleLoads& start, Random random, WorkMeter& meter) const {
  constexpr double kWorkOfACycle = 4e7;
  constexpr double kCooling = 15;
  constexpr double kMostCycleWorkForEachColumn = 5e4;
  NeedleWalk walk(*this, start, meter);
  Result best{start, walk.cost()};
  const double cycle_work =
      std::min({kWorkOfACycle, kMostCycleWorkForEachColumn * stock.layout().columns(), meter.budget()});
  while (!meter.exhausted()) {
    // Cool cycles polish the best plan, and hot ones try other needles.
    const double heat = 0.03 * std::pow(10, random.uniform()) * best.cost;
    for (const double begun = meter.spent(); meter.spent() < begun + cycle_work && !meter.exhausted();) {
      const double temperature = heat * std::pow(kCooling, (begun - meter.spent()) / cycle_work);
      walk.step(-temperature * std::log(1 - random.uniform()), random);
      if (walk.cost() < best.cost - 1e-6 * std::abs(best.cost)) best = {walk.plan(), walk.cost()};
    }
    walk.reset(best.plan);
    // A whole needle is a large step, which no useful temperature takes where it leads uphill.
    for (int kicks = random.below(2) * random.below(8); kicks > 0; --kicks)
      walk.step(std::numeric_limits<double>::infinity(), random);
  }
  return best;
}

}  // namespace seedplan
