#include "solver/search/plan_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/runtime/steering.hpp"

namespace seedplan {
namespace {

using steering::kShortestRunPerColumn;

constexpr int kLeastEase = -4;
constexpr int kMostEase = 32;

// A larger gland has more parts to get right and more ways to join them, and each try costs more.
double least_patience(double columns) {
  return std::max(12 * std::pow(columns, 3), 10 * kShortestRunPerColumn * columns);
}

}  // namespace

PlanSearch::PlanSearch(const SearchMatrix& matrix, const Techniques& techniques, int searchers, std::uint64_t rng_seed)
    : matrix_(matrix),
      layout_(matrix.problem().layout()),
      techniques_(techniques),
      random_(rng_seed),
      population_(least_patience(layout_.columns())) {
  for (int i = 0; i < searchers; ++i) searchers_.emplace_back(matrix, rng_seed, i);
  for (const Heuristic* heuristic : all_heuristics()) {
    if (!techniques.uses_heuristic(heuristic->name)) continue;
    records_.push_back({heuristic, std::string(heuristic->credit) + " + annealing"});
  }
}

bool PlanSearch::idle() const { return std::ranges::none_of(searchers_, &Searcher::busy); }

SearchView PlanSearch::view_for(const Record& record, const Situation& situation) {
  const double past_work = std::max(population_.epoch_work(), 0.2 * work_);
  const double cooling =
      std::max(kShortestRunPerColumn,
               steering::kRunShareOfPastWork * past_work / static_cast<double>(searchers_.size()) / layout_.columns());
  return {layout_,
          techniques_,
          situation,
          population_.parents(),
          random_,
          cooling,
          std::sqrt(kShortestRunPerColumn * cooling),
          record.attempts,
          record.ease};
}

// The heuristic furthest behind its share, which grows with its successes. Each starts in debt by one attempt, so that
// the rare ones wait until there is time for them.
PlanSearch::Record* PlanSearch::choose(const Situation& situation, bool opening) {
  Record* chosen = nullptr;
  double least_use = std::numeric_limits<double>::infinity();
  for (Record& record : records_) {
    const Heuristic& heuristic = *record.heuristic;
    if (heuristic.can_start != nullptr && !heuristic.can_start(view_for(record, situation))) continue;
    if (opening && heuristic.opens) return &record;
    const double share = std::min(heuristic.share * (1 + steering::kShareGainPerSuccess * record.successes),
                                  std::max(heuristic.share, steering::kMostEarnedShare));
    if (const double use = (record.work + kShortestRunPerColumn * layout_.columns()) / share; use < least_use) {
      least_use = use;
      chosen = &record;
    }
  }
  return chosen;
}

bool PlanSearch::plan_attempt(Searcher& searcher, const Situation& situation) {
  Record* const record = choose(situation, searcher.record == nullptr);
  if (record == nullptr) return false;
  Attempt& attempt = searcher.attempt.emplace(record->heuristic->plan(view_for(*record, situation)));
  if (attempt.build && !techniques_.uses_heuristic("annealing")) attempt.annealing.reset();
  const double shortest = kShortestRunPerColumn * layout_.columns();
  if (attempt.annealing) {
    attempt.annealing->work = std::min(attempt.annealing->work, std::max(0.9 * situation.work_left, 0.1 * shortest));
  }
  searcher.record = record;
  searcher.epoch = population_.epoch();
  searcher.begun = false;
  searcher.ease = 0;
  // Counted in advance, or every searcher would pick the same heuristic.
  searcher.work_booked = attempt.annealing ? attempt.annealing->work : shortest;
  record->work += searcher.work_booked;
  ++record->attempts;
  return true;
}

std::optional<Job> PlanSearch::next_job(const Situation& situation, double budget) {
  for (std::size_t tried = 0; tried < searchers_.size(); ++tried) {
    Searcher& searcher = searchers_[turn_++ % searchers_.size()];
    if (searcher.busy) continue;
    if (const ScoredPlan& best = situation.incumbent.plan(); best.penalty < best_penalty_) {
      best_penalty_ = best.penalty;
      if (searcher.record != nullptr) population_.add(best, population_.epoch());
    }
    if (!searcher.attempt && !plan_attempt(searcher, situation)) continue;
    searcher.busy = true;
    return Job{budget, [this, &searcher](JobContext& context) { run_slice(searcher, context); },
               [this, &searcher](const JobContext& context) { commit_slice(searcher, context); }};
  }
  return std::nullopt;
}

void PlanSearch::run_slice(Searcher& searcher, JobContext& context) const {
  const Stopwatch stopwatch(context.tally, Component::heuristics);
  Attempt& attempt = searcher.attempt.value();
  Annealer& annealer = searcher.annealer;
  const std::string_view credit = searcher.record->heuristic->credit;
  if (!std::exchange(searcher.begun, true)) {
    if (attempt.build) {
      Workbench bench{matrix_, annealer, searcher.random, context};
      Built built = attempt.build(bench);
      searcher.ease = built.ease;
      searcher.built = {built.plan, context.incumbent.offer(built.plan, credit, context.meter)};
      if (attempt.annealing) attempt.annealing->start = std::move(built.plan);
    }
    if (attempt.annealing) annealer.begin(*attempt.annealing, context.meter);
  }
  if (!attempt.annealing) return;
  annealer.advance(context.meter);
  if (annealer.best().penalty < context.incumbent.plan().penalty) {
    context.incumbent.offer(annealer.best().selection, attempt.build ? searcher.record->credit_with_annealing : credit,
                            context.meter);
  }
}

void PlanSearch::commit_slice(Searcher& searcher, const JobContext& context) {
  const bool annealed = searcher.attempt.value().annealing.has_value();
  Record& record = *searcher.record;
  searcher.busy = false;
  searcher.work_booked -= context.meter.spent();
  work_ += context.meter.spent();
  population_.spend(context.meter.spent());
  if (context.incumbent.plan().penalty < best_penalty_) {
    best_penalty_ = context.incumbent.plan().penalty;
    population_.add(context.incumbent.plan(), searcher.epoch);
    ++record.successes;
  }
  if (annealed && !searcher.annealer.finished()) return;
  population_.add(annealed ? searcher.annealer.best() : searcher.built, searcher.epoch);
  record.work -= searcher.work_booked;
  record.ease = std::clamp(record.ease + searcher.ease, kLeastEase, kMostEase);
  searcher.attempt.reset();
}

}  // namespace seedplan
