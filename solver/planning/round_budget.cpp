#include "solver/planning/round_budget.hpp"

#include <algorithm>
#include <cmath>

#include "brachy/base/threads.hpp"

namespace seedplan {
namespace {

// With more candidate seeds than this, no limit that people wait for lifts the bound off 0.
constexpr int kMostColumnsForAProof = 100;
constexpr double kRoundsShareBesideAProof = 0.8;
constexpr double kMostRounds = 40;
constexpr double kRoundSecondsWithoutLimit = 5;
// A deterministic run may not look at the clock, so it converts between time and work at this rate.
constexpr double kUnitsLikeOneSecond = 2000;
constexpr double kSecondsPerEntry = 12e-9;
constexpr double kShortestRoundInOverheads = 2;
constexpr double kRemediesShare = 0.3;
constexpr double kFewestSecondsForRemedies = 2;

double seconds_of(const SolveOptions& options) {
  return std::isfinite(options.work_limit) ? options.work_limit / kUnitsLikeOneSecond : options.time_limit_seconds;
}

bool wants_proof(const SolveOptions& options, int columns) {
  return options.techniques.proof && (columns <= kMostColumnsForAProof || !options.techniques.heuristics ||
                                      options.gap_limit > 0 || std::isinf(seconds_of(options)));
}

}  // namespace

RoundBudget::RoundBudget(const SolveOptions& options, Clock::time_point started, double entries, int columns)
    : options_(options),
      started_(started),
      proves_(wants_proof(options, columns)),
      rounds_share_(proves_ ? kRoundsShareBesideAProof : 1),
      rounds_work_(rounds_share_ * options.work_limit) {
  const double seconds = seconds_of(options);
  rounds_ = static_cast<int>(std::clamp(std::min(2 + 4 * std::sqrt(seconds), 30 * seconds), 1.0, kMostRounds));
  rounds_left_ = rounds_;
  if (options.deterministic && std::isinf(options.work_limit)) {
    rounds_work_ = kUnitsLikeOneSecond *
                   (std::isinf(seconds) ? rounds_ * kRoundSecondsWithoutLimit : kRoundsShareBesideAProof * seconds);
  }
  note_overhead(kSecondsPerEntry * entries / thread_count(options.threads));
}

void RoundBudget::note_overhead(double seconds) {
  if (options_.deterministic || std::isinf(options_.time_limit_seconds) || rounds_left_ == 0) return;
  const double affordable = (rounds_share_ * options_.time_limit_seconds - seconds_since(started_)) /
                            (kShortestRoundInOverheads * seconds + 1e-9);
  rounds_left_ = static_cast<int>(std::clamp<double>(affordable, 1, rounds_left_));
}

bool RoundBudget::allows_remedies() const { return seconds_of(options_) >= kFewestSecondsForRemedies; }

bool RoundBudget::is_time_for_remedies() const {
  if (!allows_remedies()) return false;
  const bool by_clock = std::isinf(rounds_work_) && std::isfinite(options_.time_limit_seconds);
  const double rounds_used = by_clock ? seconds_since(started_) / (rounds_share_ * options_.time_limit_seconds)
                                      : 1 - static_cast<double>(rounds_left_) / rounds_;
  return rounds_used >= 0.5;
}

SolveOptions RoundBudget::next_round() {
  SolveOptions options = options_;
  options.techniques.proof = options_.techniques.proof && !options_.techniques.heuristics;
  options.gap_limit = 0;
  options.rng_seed += static_cast<std::uint64_t>(rounds_left_) << 32U;
  options.work_limit = std::max(rounds_work_ - work_done_, 0.0) / rounds_left_;
  const double now = seconds_since(started_);
  if (!options_.deterministic && std::isfinite(options_.time_limit_seconds)) {
    options.time_limit_seconds = now + std::max(rounds_share_ * options_.time_limit_seconds - now, 0.0) / rounds_left_;
  } else if (std::isinf(rounds_work_)) {
    options.time_limit_seconds = now + kRoundSecondsWithoutLimit;
  }
  --rounds_left_;
  return options;
}

SolveOptions RoundBudget::for_remedy(int count) const {
  constexpr double kLongestRemedySeconds = 5;
  SolveOptions options = options_;
  options.techniques.proof = !options_.techniques.heuristics;
  options.gap_limit = 0;
  const double share = kRemediesShare / count;
  options.work_limit = share * rounds_work_;
  options.time_limit_seconds = std::max(seconds_left(), 0.0);
  if (!options_.deterministic) {
    options.time_limit_seconds =
        std::min({options.time_limit_seconds, share * options_.time_limit_seconds, kLongestRemedySeconds});
  }
  return options;
}

bool RoundBudget::has_last_solve(double seconds_to_judge) const {
  return proves_ || (seconds_left() > 4 * seconds_to_judge && work_done_ < 0.99 * options_.work_limit);
}

SolveOptions RoundBudget::for_last_solve(double seconds_to_judge) const {
  SolveOptions options = options_;
  options.techniques.proof = proves_;
  options.work_limit = std::max(options_.work_limit - work_done_, 0.0);
  options.time_limit_seconds = std::max(options_.time_limit_seconds - seconds_to_judge, 0.0);
  return options;
}

}  // namespace seedplan
