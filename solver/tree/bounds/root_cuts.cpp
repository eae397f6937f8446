#include "solver/tree/bounds/root_cuts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "lp/linear/clp_solver.hpp"

namespace seedplan {
namespace {

constexpr double kSliceWork = 2e7;
constexpr int kSweepsPerRound = 100;

}  // namespace

RootCuts::RootCuts(const ProofData& data) : data_(data), domain_(data.root().domain) {}

std::optional<Job> RootCuts::next_job() {
  if (phase_ == Phase::separating && next_part_ < std::ssize(findings_)) return separation_job();
  if (phase_ != Phase::solving || solving_now_) return std::nullopt;
  solving_now_ = true;
  return Job{kSliceWork, [this](JobContext& context) { solve_slice(context); },
             [this](const JobContext& context) {
               solving_now_ = false;
               if (proof_) end_round(context.incumbent.cutoff());
             }};
}

void RootCuts::begin_solve(JobContext& context) {
  if (!rounds_) {
    // Floors take thousands of first-order solves.
    const CutRounds::Uses uses{.cuts = data_.techniques.cuts, .ceilings = data_.techniques.lp != LpMethod::clp};
    rounds_.emplace(data_.problem, domain_, uses, context.meter);
  }
  if (context.meter.interrupted()) return;
  lp_ = rounds_->next_program(std::exchange(findings_, {}), context.meter);
  context.tally.count(Counter::lp_solves);
}

void RootCuts::solve_slice(JobContext& context) {
  const bool by_clp = data_.techniques.lp == LpMethod::clp;
  const Stopwatch stopwatch(context.tally, by_clp ? Component::clp : Component::first_order_lp);
  if (!run_) begin_solve(context);
  if (context.meter.interrupted()) return;
  const double cutoff = std::min(context.incumbent.cutoff(), rounds_.value().ceiling());
  RelaxedPoint& point = rounds_.value().point();
  if (by_clp) {
    const ClpOutcome outcome =
        solve_with_clp(lp_->program(), domain_, cutoff, std::numeric_limits<double>::infinity(), point, context.meter);
    context.tally.lp_iterations += outcome.iterations;
    context.tally.count(Counter::clp_solves);
    proof_ = outcome.proof;
  } else {
    if (!run_) run_.emplace(*lp_, domain_, cutoff, point, kSweepsPerRound * (last_round_ ? 4 : 1));
    for (; !run_->finished() && !context.meter.exhausted(); ++context.tally.lp_iterations) run_->sweep(context.meter);
    if (!run_->finished()) return;
    proof_ = run_->proof(context.meter);
    point = run_->point();
    run_.reset();
  }
  data_.audit.check_proof(domain_, *proof_, cutoff, "the root LP");
}

void RootCuts::end_round(double cutoff) {
  CutRounds& rounds = rounds_.value();
  const double proved = std::exchange(proof_, std::nullopt).value().bound;
  bound_ = std::max(bound_, std::min(proved, rounds.ceiling()));
  ++rounds_done_;
  if (std::isinf(rounds.ceiling())) {
    solved_lp_ = lp_;
    solution_ = std::make_shared<const Relaxed>(Relaxed{rounds.point()});
  }
  const CutRounds::Next next = rounds.take_solution(proved, cutoff);
  last_round_ = next == CutRounds::Next::solve_closely;
  if (next == CutRounds::Next::stop) phase_ = Phase::finished;
  if (next != CutRounds::Next::look) return;
  phase_ = Phase::separating;
  next_part_ = 0;
  findings_.resize(rounds.parts());
}

Job RootCuts::separation_job() {
  ++running_parts_;
  const bool sounds_floors = !std::isinf(rounds_.value().ceiling());
  const auto run = [this, sounds_floors, part = next_part_++](JobContext& context) {
    const Stopwatch stopwatch(context.tally, Component::cuts);
    findings_[part] = rounds_.value().look_at(part, context.meter);
    const std::vector<Row>& cuts = findings_[part].cuts;
    if (!sounds_floors && !cuts.empty()) data_.audit.check_cuts(cuts, *lp_->program().variables);
    context.tally.count(Counter::cuts, std::ssize(cuts));
  };
  const auto commit = [this](const JobContext& /*context*/) {
    if (--running_parts_ == 0 && next_part_ == std::ssize(findings_)) phase_ = Phase::solving;
  };
  return {sounds_floors ? 2 * kSliceWork : kSliceWork / 2, run, commit};
}

std::string RootCuts::description() const {
  return fmt::format("root relaxation: bound {:.6g} after {} rounds, with {} rows", bound_, rounds_done_,
                     solved_lp_->program().rows.size());
}

}  // namespace seedplan
