#include "solver/planning/round_budget.hpp"

#include <algorithm>
#include <cmath>

namespace seedplan {
namespace {

constexpr double kRoundsShare = 0.8;
constexpr double kMostRounds = 24;
constexpr double kLongestRoundSeconds = 5;
// A deterministic run may not look at the clock, so it converts between time and work at this rate.
constexpr double kUnitsLikeOneSecond = 2000;

}  // namespace

RoundBudget::RoundBudget(const SolveOptions& options, Clock::time_point started)
    : options_(options), started_(started) {
  const double seconds =
      std::isfinite(options.work_limit) ? options.work_limit / kUnitsLikeOneSecond : options.time_limit_seconds;
  rounds_ = static_cast<int>(std::clamp(3 * std::sqrt(seconds), 1.0, kMostRounds));
  if (options.deterministic && !std::isfinite(options.work_limit)) {
    round_work_ = kUnitsLikeOneSecond * std::min(kRoundsShare * seconds / rounds_, kLongestRoundSeconds);
  } else {
    round_work_ = kRoundsShare * options.work_limit / rounds_;
  }
}

SolveOptions RoundBudget::for_round(int round) const {
  SolveOptions options = options_;
  options.techniques.proof = options_.techniques.proof && !options_.techniques.heuristics;
  options.gap_limit = 0;
  options.rng_seed += static_cast<std::uint64_t>(round) << 32U;
  options.work_limit = round_work_;
  if (std::isinf(round_work_) || (!options_.deterministic && std::isfinite(options_.time_limit_seconds))) {
    const double now = seconds_since(started_);
    const double share = (kRoundsShare * options_.time_limit_seconds - now) / (rounds_ - round);
    options.time_limit_seconds = now + std::clamp(share, 0.0, kLongestRoundSeconds);
  }
  return options;
}

SolveOptions RoundBudget::for_last_solve(double work_done, double seconds_to_judge) const {
  SolveOptions options = options_;
  options.work_limit = std::max(options_.work_limit - work_done, 0.0);
  options.time_limit_seconds = std::max(options_.time_limit_seconds - seconds_to_judge, 0.0);
  return options;
}

}  // namespace seedplan
