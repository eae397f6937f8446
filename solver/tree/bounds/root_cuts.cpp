#include "solver/tree/bounds/root_cuts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "lp/linear/clp_solver.hpp"

namespace seedplan {
namespace {

constexpr double kSliceWork = 2e7;
constexpr int kPointsPerPart = 48;
// The rounds end once this many have together closed less than this share of the gap.
constexpr std::size_t kRoundsCompared = 4;
constexpr double kLeastGapClosed = 0.002;
constexpr int kSweepsPerRound = 100;

}  // namespace

RootCuts::RootCuts(const ProofData& data)
    : data_(data), domain_(data.root().domain), cuts_of_point_(data.problem.points()) {}

std::optional<Job> RootCuts::next_job() {
  if (phase_ == Phase::separating && next_point_ < data_.problem.points()) return separation_job();
  if (phase_ != Phase::solving || solving_now_) return std::nullopt;
  solving_now_ = true;
  return Job{kSliceWork, [this](JobContext& context) { solve_slice(context); },
             [this](const JobContext& context) {
               solving_now_ = false;
               if (proof_) end_round(context.incumbent.cutoff());
             }};
}

void RootCuts::begin_solve(JobContext& context) {
  if (!pool_) {
    point_ = pool_.emplace(data_.problem, context.meter).even_start();
    for (const CutFamily& family : cut_families()) {
      if (data_.techniques.cuts && family.applies(data_.problem))
        separators_.push_back(family.make(data_.problem, pool_->variables()));
    }
  }
  if (context.meter.interrupted()) return;
  for (std::vector<Row>& cuts : cuts_of_point_) {
    for (Row& cut : cuts) pool_->add_cut(std::move(cut));
    cuts.clear();
  }
  lp_ = std::make_shared<const FirstOrderMatrix>(pool_->next_program(point_, context.meter));
  context.meter.charge(3 * lp_->program().nonzeros());
  context.tally.count(Counter::lp_solves);
}

void RootCuts::solve_slice(JobContext& context) {
  const bool by_clp = data_.techniques.lp == LpMethod::clp;
  const Stopwatch stopwatch(context.tally, by_clp ? Component::clp : Component::first_order_lp);
  const double cutoff = context.incumbent.cutoff();
  if (!run_) begin_solve(context);
  if (context.meter.interrupted()) return;
  if (by_clp) {
    const ClpOutcome outcome =
        solve_with_clp(lp_->program(), domain_, cutoff, std::numeric_limits<double>::infinity(), point_, context.meter);
    context.tally.lp_iterations += outcome.iterations;
    context.tally.count(Counter::clp_solves);
    proof_ = outcome.proof;
  } else {
    if (!run_) run_.emplace(*lp_, domain_, cutoff, point_, kSweepsPerRound * (last_round_ ? 4 : 1));
    for (; !run_->finished() && !context.meter.exhausted(); ++context.tally.lp_iterations) run_->sweep(context.meter);
    if (!run_->finished()) return;
    proof_ = run_->proof(context.meter);
    point_ = run_->point();
    run_.reset();
  }
  data_.audit.check_proof(domain_, *proof_, cutoff, "the root LP");
}

void RootCuts::end_round(double cutoff) {
  bound_ = std::max(bound_, std::exchange(proof_, std::nullopt).value().bound);
  solved_lp_ = lp_;
  solution_ = std::make_shared<const Relaxed>(Relaxed{point_});
  bound_after_round_.push_back(bound_);
  const std::size_t rounds = bound_after_round_.size();
  if (last_round_ || bound_ >= cutoff) {
    phase_ = Phase::finished;
    return;
  }
  last_round_ = rounds > kRoundsCompared &&
                bound_ - bound_after_round_[rounds - 1 - kRoundsCompared] < kLeastGapClosed * (cutoff - bound_);
  next_point_ = 0;
  if (!separators_.empty() && !last_round_) phase_ = Phase::separating;
}

Job RootCuts::separation_job() {
  const int first = next_point_;
  const int end = next_point_ = std::min(first + kPointsPerPart, data_.problem.points());
  ++running_parts_;
  const auto round = static_cast<int>(bound_after_round_.size());
  const auto run = [this, first, end, round](JobContext& context) {
    const Stopwatch stopwatch(context.tally, Component::cuts);
    for (int point = first; point < end && !context.meter.interrupted(); ++point) {
      std::vector<Row>& cuts = cuts_of_point_[point];
      for (const Separator& separate : separators_) {
        std::ranges::move(separate(point, round, point_.values, context.meter), std::back_inserter(cuts));
      }
      if (!cuts.empty()) data_.audit.check_cuts(cuts, *lp_->program().variables);
      context.tally.count(Counter::cuts, std::ssize(cuts));
    }
  };
  const auto commit = [this](const JobContext& /*context*/) {
    if (--running_parts_ == 0 && next_point_ == data_.problem.points()) phase_ = Phase::solving;
  };
  return {kSliceWork / 2, run, commit};
}

std::string RootCuts::description() const {
  return fmt::format("root relaxation: bound {:.6g} after {} rounds, with {} rows", bound_, bound_after_round_.size(),
                     solved_lp_->program().rows.size());
}

}  // namespace seedplan
