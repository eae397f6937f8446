#include "solver/planning/round_budget.hpp"

#include <algorithm>
#include <cmath>

#include "brachy/base/threads.hpp"
#include "brachy/base/work.hpp"

namespace seedplan {
namespace {

// With more candidate seeds than this, no limit that people wait for lifts the bound off 0.
constexpr int kMostColumnsForAProof = 100;
constexpr double kRoundsShareBesideAProof = 0.8;
constexpr double kMostRounds = 40;
constexpr double kRoundSecondsWithoutLimit = 5;
// A deterministic run may not look at the clock, so it converts between time and work at this rate.
constexpr double kUnitsLikeOneSecond = 2000;
constexpr double kFirstUnitsPerCoreSecond = 700;
constexpr double kSecondsPerEntry = 12e-9;
constexpr double kLengthOfFirstRound = 3;
// More points leave less noise for the search to fit, but make each move slower.
constexpr double kShareOfSettingUp = 0.12;
constexpr double kLeastDetail = 0.5;
constexpr double kMostDetail = 5;
constexpr double kMostEntries = 2e7;
constexpr double kShortestRoundInOverheads = 1.6;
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
      entries_(std::max(entries, 1.0)),
      proves_(wants_proof(options, columns)),
      rounds_share_(proves_ ? kRoundsShareBesideAProof : 1),
      rounds_work_(rounds_share_ * options.work_limit) {
  const double seconds = seconds_of(options);
  rounds_ = static_cast<int>(std::clamp(std::min(2 + 3 * std::sqrt(seconds), 30 * seconds), 1.0, kMostRounds));
  rounds_left_ = rounds_;
  if (options.deterministic && std::isinf(options.work_limit)) {
    rounds_work_ = kUnitsLikeOneSecond *
                   (std::isinf(seconds) ? rounds_ * kRoundSecondsWithoutLimit : kRoundsShareBesideAProof * seconds);
  }
  units_per_second_ = kFirstUnitsPerCoreSecond * thread_count(options.threads);
}

// Early rounds only have to find the weights. Round i, from 0, gets a length of i + kLengthOfFirstRound.
double RoundBudget::next_share() const {
  const double first = rounds_played_ + kLengthOfFirstRound;
  const double left = std::max(rounds_left_, 1);
  return first / (left * (first + (left - 1) / 2));
}

double RoundBudget::detail_for(double share) const {
  double core_seconds = share * (rounds_work_ - work_done_) * kWorkPerUnit / kWorkPerSecond;
  if (!options_.deterministic) {
    const double seconds =
        std::isinf(options_.time_limit_seconds) ? kRoundSecondsWithoutLimit : share * rounds_seconds_left();
    core_seconds = std::min(core_seconds, seconds * units_per_second_ / kFirstUnitsPerCoreSecond);
  }
  const double affordable = std::min(kShareOfSettingUp * core_seconds / kSecondsPerEntry, kMostEntries) / entries_;
  return std::clamp(affordable, kLeastDetail, proves_ ? 1 : kMostDetail);
}

double RoundBudget::last_detail() const { return detail_for(std::min(1.5 / rounds_, 1.0)); }

double RoundBudget::rounds_seconds_left() const {
  return std::max(rounds_share_ * options_.time_limit_seconds - seconds_since(started_), 0.0);
}

void RoundBudget::note_round(double seconds, const SolveStats& stats) {
  double searching = 0;
  for (const ThreadStats& thread : stats.threads) searching = std::max(searching, thread.busy_seconds);
  if (searching > 0 && stats.work_units > 0) units_per_second_ = stats.work_units / searching;
  overhead_seconds_ = std::max(seconds - searching, 0.0);
  if (options_.deterministic || std::isinf(options_.time_limit_seconds) || rounds_left_ == 0) return;
  const double affordable =
      rounds_seconds_left() / (kShortestRoundInOverheads * overhead_seconds_ / std::max(detail_in_use_, 1.0) + 1e-9);
  rounds_left_ = static_cast<int>(std::clamp<double>(affordable, 1, rounds_left_));
}

bool RoundBudget::allows_remedies() const { return seconds_of(options_) >= kFewestSecondsForRemedies; }

bool RoundBudget::is_time_for_remedies() const {
  if (!allows_remedies()) return false;
  const bool by_clock = std::isinf(rounds_work_) && std::isfinite(options_.time_limit_seconds);
  const double rounds_used = by_clock ? seconds_since(started_) / (rounds_share_ * options_.time_limit_seconds)
                                      : std::pow(1 - static_cast<double>(rounds_left_) / rounds_, 1.5);
  return rounds_used >= 0.5;
}

SolveOptions RoundBudget::next_round() {
  detail_in_use_ = detail();
  SolveOptions options = options_;
  options.techniques.proof = options_.techniques.proof && !options_.techniques.heuristics;
  options.gap_limit = 0;
  options.rng_seed += static_cast<std::uint64_t>(rounds_left_) << 32U;
  options.work_limit = std::max(rounds_work_ - work_done_, 0.0) * next_share();
  if (!options_.deterministic) {
    // The clock would end a round whose set-up was slow before it had a plan. Work ends it only after a search.
    const double seconds =
        std::isinf(options_.time_limit_seconds) ? kRoundSecondsWithoutLimit : next_share() * rounds_seconds_left();
    const double searching = std::max(seconds - overhead_seconds_, seconds / 2);
    if (rounds_left_ > 1 || std::isinf(options_.time_limit_seconds))
      options.work_limit = std::min(options.work_limit, searching * units_per_second_);
    options.time_limit_seconds *= rounds_share_;
  }
  --rounds_left_;
  ++rounds_played_;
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
  return proves_ || (seconds_left() > 4 * seconds_to_judge && has_work_left());
}

SolveOptions RoundBudget::for_last_solve(double seconds_to_judge) const {
  SolveOptions options = options_;
  options.techniques.proof = proves_;
  options.work_limit = std::max(options_.work_limit - work_done_, 0.0);
  options.time_limit_seconds = std::max(options_.time_limit_seconds - seconds_to_judge, 0.0);
  return options;
}

}  // namespace seedplan
