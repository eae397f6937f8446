#include "solver/planning/clinical.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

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

std::string round_note(int round, std::span<const ClinicalTerm> terms, const ClinicalVerdict& verdict) {
  std::vector<std::string> figures;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (terms[t].role == ClinicalTerm::Role::preference && !terms[t].goal.at_least) continue;
    figures.push_back(fmt::format("{} {:.1f}{}", terms[t].goal.measure.text(), verdict.terms[t].value,
                                  verdict.terms[t].met ? "" : " (missed)"));
  }
  return fmt::format("round {}: {}", round, fmt::join(figures, ", "));
}

RoundBudget budget_for(const Case& input, const ClinicalAims& aims, const SolveOptions& options,
                       const SolveControl& control) {
  double points = 0;
  for (const ClinicalTerm& term : clinical_terms(input, aims)) points += term.points;
  const Layout layout = make_layout(input);
  layout.feasible_selection();  // Reports conflicting rules before any long work.
  return {options, control.started, points * layout.columns(), layout.columns()};
}

/// The seeds at the same places in a case with other positions.
std::vector<Seed> seeds_carried_over(std::span<const Seed> seeds, const Case& from, const Case& to) {
  std::vector<Seed> carried;
  for (const Seed seed : seeds) {
    const auto there = std::ranges::find_if(
        to.positions_mm, [&](Vec3 xyz) { return distance(xyz, from.positions_mm[seed.position]) <= kRuleToleranceMm; });
    if (there != to.positions_mm.end())
      carried.push_back({static_cast<int>(there - to.positions_mm.begin()), seed.type});
  }
  return carried;
}

/// The search for the plan that does best on the fine sample, and the model that it came from.
class ClinicalSearch {
 public:
  ClinicalSearch(const Case& input, const ClinicalAims& aims, const SolveOptions& options, const SolveControl& control)
      : aims_(aims),
        budget_(budget_for(input, aims, options, control)),
        model_(input, aims, budget_.last_detail()),
        judge_(model_.base(), model_.terms(), budget_.last_detail()),
        control_(control),
        options_(options),
        threads_(thread_count(options.threads)),
        starts_(control.starts) {
    with_threads(threads_, [&] { judge_.prepare(); });
    for (const std::vector<Seed>& start : control_.starts) consider_start(start);
  }

  ClinicalPlan run(const RemedySource& remedies) {
    std::optional<std::vector<std::string>> advice;
    while (budget_.has_rounds() && has_time()) {
      play_round();
      if (remedies && !advice && !meets_goals() && budget_.is_time_for_remedies())
        advice = try_remedies(remedies(best_.value().seeds));
    }
    ClinicalPlan result = last_solve();
    if (remedies && !advice && !budget_.allows_remedies()) {
      advice = {"With a time limit of 2 s or more, the search also tries remedies for a missed goal."};
    }
    if (advice && best_ && !meets_goals()) result.plan.advice = std::move(*advice);
    return result;
  }

 private:
  struct Best {
    Case sampled;
    std::vector<Seed> seeds;
    ClinicalVerdict verdict;
  };

  bool has_time() const { return !control_.stop.stop_requested() && budget_.seconds_left() > 2 * seconds_to_judge_; }
  bool meets_goals() const { return best_ && best_->verdict.shortfall == 0; }

  Case checked_case() const {
    Case sampled = model_.sampled_case(options_.rng_seed * 1000 + rounds_, budget_.detail());
    check_case(sampled);
    return sampled;
  }

  ClinicalVerdict judge(std::span<const Seed> seeds) {
    const Clock::time_point start = Clock::now();
    ClinicalVerdict verdict;
    with_threads(threads_, [&] { verdict = judge_.judge(seeds); });
    seconds_to_judge_ = seconds_since(start);
    stats_.component_seconds["fine_sample"] += seconds_to_judge_;
    return verdict;
  }

  void count(const SolveStats& part) {
    add_stats(stats_, part);
    budget_.spend(part.work_units);
  }

  /// A start shows where the bounds bite, and one that meets the rules is never lost.
  void consider_start(const std::vector<Seed>& seeds) {
    if (!has_time()) return;
    Case sampled = checked_case();
    const Layout layout = make_layout(sampled);
    const Selection columns = layout.selection_of(seeds);
    if (columns.size() < seeds.size()) return;
    const ClinicalVerdict verdict = judge(seeds);
    with_threads(threads_, [&] { model_.learn(seeds, verdict); });
    if (layout.broken_rule(columns) || (best_ && !verdict.is_better_than(best_->verdict))) return;
    best_ = {std::move(sampled), layout.seeds_of(columns), verdict};
  }

  void play_round() {
    const Clock::time_point start = Clock::now();
    Case sampled = checked_case();
    SolveControl control = control_;
    control.starts = starts_;
    control.on_note = {};
    SolveOptions options = budget_.next_round();
    options.time_limit_seconds = std::min(options.time_limit_seconds, options_.time_limit_seconds - seconds_to_judge_);
    std::optional<int>& max_seeds = sampled.rules.max_seeds;
    if (const auto cap = model_.seed_cap(); cap && !options.techniques.proof)
      max_seeds = std::min(*cap, max_seeds.value_or(*cap));
    const Plan plan = solve(sampled, kClinical, options, control);
    max_seeds = model_.base().rules.max_seeds;
    count(plan.stats);
    // Unless the user limits the work, a round's own limit on it only stands in for the clock.
    const bool by_work = plan.status == Status::work_limit && !budget_.has_work_left();
    ending_ = by_work || plan.status == Status::memory_limit ? plan.status : Status::time_limit;
    stats_.counters["clinical_rounds"] = ++rounds_;
    const ClinicalVerdict verdict = judge(plan.seeds);
    if (control_.on_note) control_.on_note(round_note(rounds_, model_.terms(), verdict));
    if (!best_ || verdict.is_better_than(best_->verdict)) best_ = {std::move(sampled), plan.seeds, verdict};
    starts_ = {plan.seeds};
    if (plan.seeds != best_->seeds) starts_.push_back(best_->seeds);
    // A round that ended before its search began says nothing of the weights.
    if (budget_.has_rounds() && has_time() && plan.stats.work_units > 0)
      with_threads(threads_, [&] { model_.learn(plan.seeds, verdict); });
    budget_.note_round(seconds_since(start), plan.stats);
  }

  // Whether the goals can be met does not depend on robustness, and rounds without it are quicker.
  bool is_cured_by(const Remedy& remedy, int remedies) {
    const SolveControl control{.stop = control_.stop,
                               .starts = {seeds_carried_over(best_.value().seeds, model_.base(), remedy.input)}};
    ClinicalSearch search(remedy.input, {aims_.goals, false}, budget_.for_remedy(remedies), control);
    while (!search.meets_goals() && search.budget_.has_rounds() && search.has_time()) search.play_round();
    search.stats_.counters.erase("clinical_rounds");
    count(search.stats_);
    return search.meets_goals();
  }

  std::vector<std::string> try_remedies(const std::vector<Remedy>& remedies) {
    std::vector<std::string> advice;
    std::vector<std::string> failed;
    for (const Remedy& remedy : remedies) {
      if (!has_time()) break;
      if (control_.on_note) control_.on_note("a goal is still missed; trying " + remedy.change);
      if (is_cured_by(remedy, static_cast<int>(remedies.size()))) {
        advice.push_back(fmt::format("With {}, a short search met every goal.", remedy.change));
      } else if (has_time()) {
        failed.push_back(remedy.change);
      }
    }
    if (!failed.empty())
      advice.push_back(fmt::format("A short search still missed a goal with {}.", fmt::join(failed, ", or with ")));
    return advice;
  }

  // The bound holds for every plan of the last model, so it also holds for an earlier plan that is kept.
  ClinicalPlan last_solve() {
    ClinicalPlan result{best_ ? std::move(best_->sampled) : checked_case(), {.model = kClinical}};
    Plan& plan = result.plan;
    if (rounds_ == 0 || budget_.has_last_solve(seconds_to_judge_)) {
      SolveControl control = control_;
      if (best_) control.starts = {best_->seeds};
      plan = solve(result.sampled, kClinical, budget_.for_last_solve(seconds_to_judge_), control);
      if (best_ && plan.seeds != best_->seeds) {
        if (const ClinicalVerdict verdict = judge(plan.seeds); !best_->verdict.is_better_than(verdict))
          best_ = {{}, plan.seeds, verdict};
      }
    } else {
      plan.status = control_.stop.stop_requested() ? Status::interrupted : ending_;
    }
    if (best_) {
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

  ClinicalAims aims_;
  RoundBudget budget_;
  ClinicalModel model_;
  ClinicalJudge judge_;
  const SolveControl& control_;
  SolveOptions options_;
  int threads_;
  std::vector<std::vector<Seed>> starts_;  ///< For the next round.
  std::optional<Best> best_;
  int rounds_ = 0;
  Status ending_ = Status::time_limit;  ///< Of the last round.
  SolveStats stats_;
  double seconds_to_judge_ = 0;
};

}  // namespace

Case clinical_case(const Case& input, const ClinicalAims& aims) {
  Case sampled = ClinicalModel(input, aims).sampled_case(0);
  check_case(sampled);
  return sampled;
}

ClinicalPlan solve_clinical(const Case& input, const ClinicalAims& aims, const SolveOptions& options,
                            const SolveControl& control, const RemedySource& remedies) {
  return ClinicalSearch(input, aims, options, control).run(remedies);
}

}  // namespace seedplan
