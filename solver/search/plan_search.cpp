#include "solver/search/plan_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "heuristics/rounding.hpp"
#include "solver/search/guided_search.hpp"

namespace seedplan {
namespace {

constexpr std::array<std::string_view, 8> kMethodNames{"greedy",    "annealing", "local annealing", "crossover",
                                                       "mirroring", "rounding",  "diving",          "subtree"};
// About a hundred moves for each column: enough for a plan within a few percent.
constexpr double kShortestRunPerColumn = 3e4;
// Runs lengthen with the work already done, but slowly: many parents make better plans than a few long coolings.
constexpr double kRunShareOfPastWork = 0.06;
// Enough to mend the seam of a joined or rounded plan without forgetting the rest.
constexpr double kMendingHeat = 0.45;
// Of the work that mends a seam, spent first on choosing where to cut.
constexpr double kCuttingShare = 0.4;
constexpr double kSubtreeWork = 1e7;

// A larger gland has more parts to get right and more ways to join them, and each try costs more.
double least_patience(double columns) {
  return std::max(12 * std::pow(columns, 3), 10 * kShortestRunPerColumn * columns);
}

}  // namespace

PlanSearch::PlanSearch(const SearchMatrix& matrix, const Techniques& techniques, int searchers, std::uint64_t rng_seed)
    : matrix_(matrix),
      layout_(matrix.problem().layout()),
      random_(rng_seed),
      mirror_(near_mirror(layout_)),
      population_(least_patience(layout_.columns())) {
  for (int i = 0; i < searchers; ++i) searchers_.emplace_back(matrix, Random(rng_seed, i + 1));
  const auto share = [&](Method method, bool enabled, double value) { record_of(method).share = enabled ? value : 0; };
  // Crossing the results of whole coolings finds the best plans. The others start small and must earn more.
  share(Method::annealing, techniques.annealing, 0.35);
  share(Method::local_annealing, techniques.local_annealing, 0.04);
  share(Method::crossover, techniques.crossover, 0.5);
  share(Method::mirroring, techniques.mirroring, 0.01);
  share(Method::rounding, techniques.rounding, 0.01);
  share(Method::diving, techniques.diving, 0.005);
  share(Method::subtree, techniques.subtree_search, 0.01);
}

bool PlanSearch::is_possible(Method method, const Situation& situation) const {
  const int parents = population_.parents().size();
  if (method == Method::crossover) return parents > 1;
  if (method == Method::local_annealing || method == Method::mirroring) return parents > 0;
  if (method == Method::subtree) return situation.proof_data != nullptr;
  if (method == Method::rounding || method == Method::diving) return situation.fractional_plan != nullptr;
  return true;
}

// The method furthest behind its share, which grows with its successes. Each starts in debt by one attempt, so that
// the rare ones wait until there is time for them.
PlanSearch::Method PlanSearch::choose_method(const Situation& situation) const {
  Method chosen = Method::greedy;
  double least_use = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const Record& record = records_[i];
    if (record.share == 0 || !is_possible(static_cast<Method>(i), situation)) continue;
    const double share = std::min(record.share * (1 + 0.25 * record.successes), std::max(record.share, 0.3));
    if (const double use = (record.work + kShortestRunPerColumn * layout_.columns()) / share; use < least_use) {
      least_use = use;
      chosen = static_cast<Method>(i);
    }
  }
  return chosen;
}

std::vector<int> PlanSearch::ball(int columns) {
  return closest_columns(layout_, layout_.candidates[random_.below(layout_.columns())].xyz_mm, columns);
}

PlanSearch::Attempt PlanSearch::plan_attempt(Method method, const Situation& situation) {
  const double columns = layout_.columns();
  const double past_work = std::max(population_.epoch_work(), 0.2 * work_);
  const double per_column = std::max(
      kShortestRunPerColumn, kRunShareOfPastWork * past_work / static_cast<double>(searchers_.size()) / columns);
  const double repair_per_column = std::sqrt(kShortestRunPerColumn * per_column);
  Attempt attempt{method, {}, {}, situation.proof_data, situation.fractional_plan, population_.epoch()};
  AnnealRun& run = attempt.run;
  const Elite& parents = population_.parents();
  const int rank = parents.pick(random_);
  run = {(parents.size() > 0 ? parents[rank] : situation.incumbent.plan()).selection,
         0.13 * repair_per_column * columns,
         kMendingHeat,
         {}};
  switch (method) {
    case Method::greedy:
      run = {situation.incumbent.plan().selection, kShortestRunPerColumn * columns, 0.7, {}};
      break;
    case Method::annealing:
      run.work = per_column * columns;
      run.heat = 1;
      break;
    case Method::local_annealing:
      run.focus = ball(static_cast<int>(random_.uniform(60, 160)));
      run.work = 0.5 * repair_per_column * static_cast<double>(run.focus.size());
      run.heat = 0.7;
      break;
    case Method::crossover:
      attempt.mate = parents[(rank + 1 + random_.below(parents.size() - 1)) % parents.size()].selection;
      break;
    case Method::mirroring:
      for (const int column : run.start) attempt.mate.push_back(mirror_[column]);
      std::erase(attempt.mate, -1);
      attempt.mate = repaired(layout_, attempt.mate);
      break;
    case Method::subtree:
      run.focus = ball(subtree_columns_);
      break;
    case Method::rounding:
    case Method::diving:
      run.work *= 4;  // A rounded plan needs mending everywhere, and not only along a seam.
      break;
    default:
      break;
  }
  run.work = std::min(run.work, std::max(0.9 * situation.work_left, 0.1 * kShortestRunPerColumn * columns));
  return attempt;
}

std::optional<Job> PlanSearch::next_job(const Situation& situation, double budget) {
  for (std::size_t tried = 0; tried < searchers_.size(); ++tried) {
    Searcher& searcher = searchers_[turn_++ % searchers_.size()];
    if (searcher.busy) continue;
    if (const ScoredPlan& best = situation.incumbent.plan(); best.penalty < best_penalty_) {
      best_penalty_ = best.penalty;
      if (searcher.started) population_.add(best, population_.epoch());
    }
    if (!searcher.attempt) {
      searcher.attempt = plan_attempt(searcher.started ? choose_method(situation) : Method::greedy, situation);
      // Counted in advance, or every searcher would pick the same method.
      record_of(searcher.attempt->method).work += searcher.attempt->run.work;
    }
    searcher.busy = searcher.started = true;
    return Job{budget, [this, &searcher](JobContext& context) { run_slice(searcher, context); },
               [this, &searcher](const JobContext& context) { commit_slice(searcher, context); }};
  }
  return std::nullopt;
}

void PlanSearch::run_slice(Searcher& searcher, JobContext& context) const {
  const Stopwatch stopwatch(context.tally, Component::heuristics);
  Attempt& attempt = searcher.attempt.value();
  Annealer& annealer = searcher.annealer;
  std::string_view name = kMethodNames[static_cast<std::size_t>(attempt.method)];
  if (attempt.method == Method::subtree) {
    attempt.complete = search_subtree(*attempt.proof_data, attempt.run.focus, kSubtreeWork, context);
    return;
  }
  if (!std::exchange(attempt.begun, true)) {
    Selection& start = attempt.run.start;
    if (attempt.method == Method::greedy) start = annealer.greedy(start, context.meter);
    if (attempt.method == Method::diving) start = dive(*attempt.proof_data, attempt.fractional_plan->values, context);
    if (attempt.method == Method::rounding) {
      start = round_plan(matrix_.problem(), attempt.fractional_plan->values, context.meter);
    }
    if (attempt.mate.empty()) {
      context.incumbent.offer(start, name, context.meter);
    } else {
      start = annealer.crossed(start, attempt.mate, kCuttingShare * attempt.run.work, context.meter);
    }
    annealer.begin(attempt.run, context.meter);
  }
  annealer.advance(context.meter);
  if (annealer.best().penalty < context.incumbent.plan().penalty) {
    context.incumbent.offer(annealer.best().selection, attempt.method == Method::greedy ? "local search" : name,
                            context.meter);
  }
}

void PlanSearch::commit_slice(Searcher& searcher, const JobContext& context) {
  const Attempt& attempt = searcher.attempt.value();
  Record& record = record_of(attempt.method);
  searcher.busy = false;
  work_ += context.meter.spent();
  population_.spend(context.meter.spent());
  const bool subtree = attempt.method == Method::subtree;
  if (context.incumbent.plan().penalty < best_penalty_) {
    best_penalty_ = context.incumbent.plan().penalty;
    population_.add(context.incumbent.plan(), attempt.epoch);
    ++record.successes;
  }
  if (subtree) {
    record.work += context.meter.spent() - attempt.run.work;
    subtree_columns_ = std::clamp(subtree_columns_ + (attempt.complete ? 2 : -2), 8, 80);
  } else if (searcher.annealer.finished()) {
    population_.add(searcher.annealer.best(), attempt.epoch);
  } else {
    return;
  }
  searcher.attempt.reset();
}

}  // namespace seedplan
