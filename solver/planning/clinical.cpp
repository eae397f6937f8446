#include "solver/planning/clinical.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "brachy/base/threads.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/problem/problem.hpp"
#include "solver/planning/clinical_model.hpp"
#include "solver/planning/round_budget.hpp"

namespace seedplan {
namespace {

constexpr Model kClinical{ModelKind::clinical};

void add_stats(SolveStats& total, const SolveStats& part) {
  total.nodes += part.nodes;
  total.lp_iterations += part.lp_iterations;
  total.work_units += part.work_units;
  for (const auto& [name, seconds] : part.component_seconds) total.component_seconds[name] += seconds;
  for (const auto& [name, count] : part.counters) total.counters[name] += count;
  total.threads.resize(std::max(total.threads.size(), part.threads.size()));
  for (std::size_t t = 0; t < part.threads.size(); ++t) {
    total.threads[t].busy_seconds += part.threads[t].busy_seconds;
    total.threads[t].lock_wait_seconds += part.threads[t].lock_wait_seconds;
    total.threads[t].nodes += part.threads[t].nodes;
  }
}

std::string round_note(int round, const ClinicalVerdict& verdict) {
  std::string note = fmt::format("round {}:", round + 1);
  for (const GoalResult& result : verdict.goals) {
    note += fmt::format("{} {} {:.1f}{}", note.ends_with(':') ? "" : ",", result.goal.measure.text(),
                        result.value.value_or(0), result.met() ? "" : " (missed)");
  }
  return note;
}

/// The search for the plan that does best on the fine sample, and the model that it came from.
class ClinicalSearch {
 public:
  ClinicalSearch(const Case& input, std::span<const Goal> goals, const SolveOptions& options,
                 const SolveControl& control)
      : model_(input, goals),
        budget_(options, control.started),
        control_(control),
        rng_seed_(options.rng_seed),
        threads_(thread_count(options.threads)) {}

  ClinicalPlan run() {
    std::vector<std::vector<Seed>> starts = control_.starts;
    for (const std::vector<Seed>& start : control_.starts) consider_start(start);
    for (int round = 0; round < budget_.rounds() && has_time(); ++round) {
      Case sampled = checked_case(round);
      SolveControl control = control_;
      control.starts = starts;
      control.on_note = {};
      const Plan plan = solve(sampled, kClinical, budget_.for_round(round), control);
      add_stats(stats_, plan.stats);
      stats_.counters["clinical_rounds"] += 1;
      const ClinicalVerdict verdict = judge(plan.seeds);
      if (control_.on_note) control_.on_note(round_note(round, verdict));
      if (!best_ || verdict.is_better_than(best_->verdict)) best_ = {std::move(sampled), plan.seeds, verdict};
      starts = {plan.seeds};
      if (plan.seeds != best_->seeds) starts.push_back(best_->seeds);
      if (has_time()) with_threads(threads_, [&] { model_.learn(plan.seeds, verdict); });
    }
    return last_solve();
  }

 private:
  struct Best {
    Case sampled;
    std::vector<Seed> seeds;
    ClinicalVerdict verdict;
  };

  bool has_time() const { return !control_.stop.stop_requested() && budget_.seconds_left() > 2 * seconds_to_judge_; }

  Case checked_case(int round) const {
    Case sampled = model_.sampled_case(rng_seed_ * 1000 + round);
    check_case(sampled);
    return sampled;
  }

  ClinicalVerdict judge(std::span<const Seed> seeds) {
    const Clock::time_point start = Clock::now();
    ClinicalVerdict verdict;
    with_threads(threads_, [&] { verdict = model_.judge(seeds); });
    seconds_to_judge_ = seconds_since(start);
    stats_.component_seconds["fine_sample"] += seconds_to_judge_;
    return verdict;
  }

  /// A start shows where the bounds bite, and one that meets the rules is never lost.
  void consider_start(const std::vector<Seed>& seeds) {
    if (!has_time()) return;
    Case sampled = checked_case(0);
    const Layout layout = make_layout(sampled);
    Selection columns;
    for (const Seed seed : seeds) {
      const std::optional<int> column = layout.column_of(seed);
      if (!column) return;
      columns.push_back(*column);
    }
    const ClinicalVerdict verdict = judge(seeds);
    with_threads(threads_, [&] { model_.learn(seeds, verdict); });
    if (layout.broken_rule(columns) || (best_ && !verdict.is_better_than(best_->verdict))) return;
    best_ = {std::move(sampled), layout.seeds_of(columns), verdict};
  }

  // The bound holds for every plan of the last model, so it also holds for an earlier plan that is kept.
  ClinicalPlan last_solve() {
    ClinicalPlan result{best_ ? std::move(best_->sampled) : checked_case(0), {}};
    SolveControl control = control_;
    if (best_) control.starts = {best_->seeds};
    Plan& plan = result.plan;
    plan = solve(result.sampled, kClinical, budget_.for_last_solve(stats_.work_units, seconds_to_judge_), control);
    if (best_ && plan.seeds != best_->seeds && best_->verdict.is_better_than(judge(plan.seeds))) {
      plan.seeds = best_->seeds;
      plan.penalty = plan_penalty(result.sampled, kClinical, plan.seeds);
      plan.bound = std::min(plan.bound, plan.penalty);
      if (plan.status == Status::optimal && relative_gap(plan.penalty, plan.bound) > 1e-6)
        plan.status = Status::gap_limit;
    }
    add_stats(plan.stats, stats_);
    plan.stats.seconds = seconds_since(control_.started);
    return result;
  }

  ClinicalModel model_;
  RoundBudget budget_;
  const SolveControl& control_;
  std::uint64_t rng_seed_;
  int threads_;
  std::optional<Best> best_;
  SolveStats stats_;
  double seconds_to_judge_ = 0;
};

}  // namespace

std::vector<Goal> usual_goals(const Anatomy& anatomy) {
  std::vector<Goal> goals;
  for (const char* text : {"target V100 >= 98", "target V150 <= 40", "urethra D10 <= 125", "rectum D2cc <= 80"}) {
    Goal goal = parse_goal(text);
    if (find_structure(anatomy, goal.measure.structure) != nullptr) goals.push_back(std::move(goal));
  }
  return goals;
}

Case clinical_case(const Case& input, std::span<const Goal> goals) {
  Case sampled = ClinicalModel(input, goals).sampled_case(0);
  check_case(sampled);
  return sampled;
}

ClinicalPlan solve_clinical(const Case& input, std::span<const Goal> goals, const SolveOptions& options,
                            const SolveControl& control) {
  return ClinicalSearch(input, goals, options, control).run();
}

}  // namespace seedplan
