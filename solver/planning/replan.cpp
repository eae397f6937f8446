#include "solver/planning/replan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "brachy/base/threads.hpp"
#include "brachy/case/case_check.hpp"
#include "solver/planning/needle_search.hpp"
#include "solver/planning/replan_goals.hpp"

namespace seedplan {
namespace {

/// Searches in rounds within a share of the limits, and keeps the best plan by a finer measure than the search's.
class ReplanRounds {
 public:
  using Cost = std::function<double(std::span<const Seed>)>;

  ReplanRounds(const Case& input, const OldPlan& old_plan, Cost cost, const SolveOptions& options,
               const SolveControl& control, double share)
      : layout_(make_layout(input)),
        stock_(layout_, old_plan.pending, old_plan.whole_needles),
        search_{stock_, {}, old_plan.change_cost, input.prescription_gy},
        cost_(std::move(cost)),
        options_(options),
        control_(control),
        seconds_(share * options.time_limit_seconds),
        work_(share * options.work_limit * kWorkPerUnit) {
    // A deterministic run may not steer by the clock.
    if (options.deterministic && std::isinf(work_)) work_ = seconds_ * kWorkPerSecond;
    consider(stock_.least_changed());
    for (const std::vector<Seed>& start : control.starts) {
      const Selection columns = layout_.selection_of(start);
      if (!layout_.broken_rule(columns)) consider(stock_.loads_of(columns));
    }
  }

  const Layout& layout() const { return layout_; }
  std::vector<Seed> best() const { return layout_.seeds_of(columns_of(best_)); }
  int played() const { return played_; }
  double work_units() const { return work_done_ / kWorkPerUnit; }
  Deadline deadline() const { return Deadline::after(control_.started, seconds_, control_.stop); }
  bool has_more() const { return !is_last_ && work_done_ < work_ && !deadline().passed(); }

  Status ending() const {
    if (control_.stop.stop_requested()) return Status::interrupted;
    return std::isfinite(options_.work_limit) && work_done_ >= work_ ? Status::work_limit : Status::time_limit;
  }

  /// Whether it found a better plan.
  bool play(std::span<const std::unique_ptr<PricedPoints>> parts) {
    constexpr double kFewestRounds = 3;
    constexpr double kLongestRoundSeconds = 0.5;
    constexpr double kMostWorkForEachColumn = 2e6;
    constexpr int kDeterministicLanes = 2;
    const int lanes = options_.deterministic ? kDeterministicLanes : thread_count(options_.threads);
    const double lane_work = std::min({work_ / kFewestRounds / lanes, kLongestRoundSeconds * kWorkPerSecond,
                                       kMostWorkForEachColumn * layout_.columns()});
    Deadline end = deadline();
    if (!options_.deterministic) {
      const double now = seconds_since(control_.started);
      const double last = seconds_ - lanes * seconds_to_judge_;
      const double length = std::min(seconds_ / kFewestRounds / 1.5, kLongestRoundSeconds);
      const bool ends_here = now + 2 * length > last;
      end = Deadline::after(control_.started, ends_here ? last : now + length, control_.stop);
      is_last_ = ends_here && std::isinf(work_);
    }
    search_.parts = parts;
    ++played_;
    std::vector<NeedleSearch::Result> results(lanes);
    std::vector<WorkMeter> meters(lanes, WorkMeter(end, std::min(lane_work, (work_ - work_done_) / lanes + 1)));
    for_each_index(lanes, [&](int lane) {
      results[lane] = search_.improve(best_, Random(options_.rng_seed, played_ * lanes + lane), meters[lane]);
    });
    for (const WorkMeter& meter : meters) work_done_ += meter.spent();
    // Judging takes time, so on many threads only the search's favourites are judged.
    std::ranges::stable_sort(results, {}, &NeedleSearch::Result::cost);
    results.resize(std::min(lanes, kDeterministicLanes));
    const double before = least_cost_;
    for (const NeedleSearch::Result& result : results) {
      if (result.plan != best_) consider(result.plan);
    }
    return least_cost_ < before;
  }

  /// The best plan so far, with its penalty in `input`. The caller of the solve is told of it too.
  Plan report(const Case& input, Model model, Progress::Event event) const {
    Plan plan{.model = model, .status = ending(), .seeds = best()};
    plan.penalty = plan_penalty(input, model, plan.seeds);
    plan.stats = {.seconds = seconds_since(control_.started), .work_units = work_units()};
    plan.stats.counters["replan_rounds"] = played_;
    if (control_.on_progress)
      control_.on_progress({event, plan.stats.seconds, 0, plan.penalty, 0, "needle search", plan.seeds});
    return plan;
  }

 private:
  void consider(const NeedleLoads& plan) {
    const std::optional<int> changes = stock_.changes(plan);
    if (!changes) return;
    const Clock::time_point start = Clock::now();
    const double cost = cost_(layout_.seeds_of(columns_of(plan))) + search_.change_cost * *changes;
    seconds_to_judge_ = seconds_since(start);
    if (cost >= least_cost_) return;
    least_cost_ = cost;
    best_ = plan;
  }

  Layout layout_;
  NeedleStock stock_;
  NeedleSearch search_;
  Cost cost_;
  const SolveOptions& options_;
  const SolveControl& control_;
  double seconds_;
  double work_;
  double work_done_ = 0;
  double seconds_to_judge_ = 0;
  int played_ = 0;
  bool is_last_ = false;
  NeedleLoads best_;
  double least_cost_ = std::numeric_limits<double>::infinity();
};

Progress::Event event_for(bool is_better) {
  return is_better ? Progress::Event::incumbent : Progress::Event::heartbeat;
}

Plan searched_in_model(const Case& input, Model model, const OldPlan& old_plan, const SolveOptions& options,
                       const SolveControl& control) {
  constexpr int kMostIdleRounds = 3;
  const auto penalty = [&](std::span<const Seed> seeds) { return plan_penalty(input, model, seeds); };
  ReplanRounds rounds(input, old_plan, penalty, options, control, 0.5);
  Plan plan = rounds.report(input, model, Progress::Event::incumbent);
  const auto points = PricedPoints::make(input, model, rounds.layout(), {}, rounds.deadline());
  for (int idle = 0; points && rounds.has_more() && idle < kMostIdleRounds;) {
    const bool is_better = rounds.play({&points, 1});
    idle = is_better ? 0 : idle + 1;
    plan = rounds.report(input, model, event_for(is_better));
  }
  return plan;
}

}  // namespace

Plan replan_in_model(const Case& input, Model model, const OldPlan& old_plan, const SolveOptions& options,
                     const SolveControl& control) {
  Plan found;
  with_threads(thread_count(options.threads),
               [&] { found = searched_in_model(input, model, old_plan, options, control); });
  SolveOptions rest = options;
  rest.work_limit = std::max(options.work_limit - found.stats.work_units, 0.0);
  SolveControl for_the_bound = control;
  for_the_bound.starts = {found.seeds};
  // That solve's plans pay nothing for their changes, so none of them may reach the caller.
  if (control.on_progress) {
    for_the_bound.on_progress = [&](const Progress& free) {
      control.on_progress({Progress::Event::heartbeat, free.seconds, free.nodes, found.penalty,
                           std::min(free.bound, found.penalty), "needle search", found.seeds});
    };
  }
  Plan plan = solve(input, model, rest, for_the_bound);
  if (relative_gap(found.penalty, plan.penalty) > 1e-6)
    plan.advice = {fmt::format("With every needle free to change, the penalty could fall to {:.7g}.", plan.penalty)};
  plan.seeds = found.seeds;
  plan.penalty = found.penalty;
  plan.bound = std::min(plan.bound, plan.penalty);
  plan.stats.work_units += found.stats.work_units;
  if (plan.status == Status::optimal && relative_gap(plan.penalty, plan.bound) > 1e-6) plan.status = Status::gap_limit;
  return plan;
}

ClinicalPlan replan_clinically(const Case& input, const ClinicalAims& aims, const OldPlan& old_plan,
                               const SolveOptions& options, const SolveControl& control) {
  constexpr Model kModel{ModelKind::clinical};
  ClinicalPlan result;
  with_threads(thread_count(options.threads), [&] {
    ReplanGoals goals(input, aims, old_plan.as_planned);
    const auto cost = [&](std::span<const Seed> seeds) { return goals.cost(seeds); };
    OldPlan priced = old_plan;
    priced.change_cost =
        std::max(old_plan.change_cost, old_plan.share_of_loss * goals.cost_of_lost_coverage(old_plan.pending));
    ReplanRounds rounds(goals.base(), priced, cost, options, control, 1);
    const auto draw = [&] {
      result.sampled = goals.sampled_case(rounds.best(), options.rng_seed * 1000 + rounds.played());
      check_case(result.sampled);
    };
    draw();
    rounds.report(result.sampled, kModel, Progress::Event::incumbent);
    while (rounds.has_more()) {
      if (rounds.played() > 0) draw();
      const auto parts = goals.parts(result.sampled, rounds.layout(), rounds.best(), rounds.deadline());
      if (!parts.empty()) rounds.report(result.sampled, kModel, event_for(rounds.play(parts)));
    }
    result.plan = rounds.report(result.sampled, kModel, Progress::Event::heartbeat);
  });
  return result;
}

}  // namespace seedplan
