#include "solver/tree/bounds/relaxer.hpp"

#include "lp/linear/clp_solver.hpp"

namespace seedplan {
namespace {

// Beyond this, loading and factorising alone outlast a first-order solve, and cannot be interrupted.
constexpr double kMostNonzerosForClpTrials = 3e5;
// From the parent's duals the clipped bound settles in about four sweeps, and the LP with its cuts in dozens.
constexpr int kQuickSweeps = 8;
constexpr int kThoroughSweeps = 24;
constexpr int kColdSweeps = 60;
constexpr int kLpTrialSweeps = 30;
constexpr int kLpSweeps = 80;

}  // namespace

void LpPayoff::add(const LpPayoff& other) {
  first_order_gain += other.first_order_gain;
  first_order_work += other.first_order_work;
  clp_gain += other.clp_gain;
  clp_work += other.clp_work;
}

Relaxer::Relaxer(const ProofData& data, const FirstOrderMatrix* lp, LpPayoff payoff, JobContext& context)
    : data_(data), lp_(lp), payoff_(payoff), context_(context) {}

bool Relaxer::uses_lp(Aim aim) const {
  return lp_ != nullptr && (aim == Aim::raise_bound || !data_.techniques.clipped_bound);
}

double Relaxer::influence(int column, Aim aim) const {
  return uses_lp(aim) || !clipped_ ? 1 : clipped_->curvature(column);
}

Proof Relaxer::solve(const Domain& domain, Aim aim, double known_bound, bool trial, RelaxedPoint& point) {
  Proof proof;
  if (uses_lp(aim)) {
    proof = solve_lp(domain, known_bound, trial, point);
  } else {
    const Stopwatch stopwatch(context_.tally, Component::clipped_bound);
    if (!clipped_) clipped_.emplace(data_.clipped);
    const bool cold = point.values.empty();
    const bool thorough = cold || aim == Aim::raise_bound;
    const ClippedBound::Effort effort{cold ? kColdSweeps : (thorough && !trial ? kThoroughSweeps : kQuickSweeps),
                                      !thorough};
    proof = clipped_->solve(domain, context_.incumbent.cutoff(), effort, point, context_.meter);
  }
  if (!data_.techniques.reduced_cost_fixing) proof.fixings.clear();
  data_.audit.check_proof(domain, proof, context_.incumbent.cutoff(), uses_lp(aim) ? "the LP" : "the clipped bound");
  return proof;
}

Proof Relaxer::solve_first_order(const Domain& domain, int sweeps, RelaxedPoint& point) {
  const Stopwatch stopwatch(context_.tally, Component::first_order_lp);
  FirstOrderRun run(*lp_, domain, context_.incumbent.cutoff(), std::move(point), sweeps);
  for (; !run.finished() && !context_.meter.interrupted(); ++context_.tally.lp_iterations) run.sweep(context_.meter);
  point = run.point();
  return run.proof(context_.meter);
}

Proof Relaxer::solve_clp(const Domain& domain, double most_work, RelaxedPoint& point) {
  const Stopwatch stopwatch(context_.tally, Component::clp);
  ClpOutcome outcome =
      solve_with_clp(lp_->program(), domain, context_.incumbent.cutoff(), most_work, point, context_.meter);
  context_.tally.lp_iterations += outcome.iterations;
  context_.tally.count(Counter::clp_solves);
  return std::move(outcome.proof);
}

Proof Relaxer::solve_lp(const Domain& domain, double known_bound, bool trial, RelaxedPoint& point) {
  context_.tally.count(Counter::lp_solves);
  const LpMethod method = data_.techniques.lp;
  if (method == LpMethod::clp) return solve_clp(domain, std::numeric_limits<double>::infinity(), point);

  const double cutoff = context_.incumbent.cutoff();
  const auto gain = [&](double from, double to) { return std::max(std::min(to, cutoff) - from, 0.0); };
  const double started = context_.meter.spent();
  Proof proof = solve_first_order(domain, trial ? kLpTrialSweeps : kLpSweeps, point);
  if (trial || method == LpMethod::first_order) return proof;
  const double work = context_.meter.spent() - started;
  LpPayoff sample{gain(known_bound, proof.bound), work};
  if (proof.bound < cutoff && payoff_.favours_clp() && lp_->program().nonzeros() <= kMostNonzerosForClpTrials) {
    Proof exact = solve_clp(domain, 30 * work, point);
    sample.clp_gain = gain(std::max(proof.bound, known_bound), exact.bound);
    sample.clp_work = context_.meter.spent() - started - work;
    if (exact.bound > proof.bound) proof = std::move(exact);
  }
  payoff_.add(sample);
  measured_.add(sample);
  return proof;
}

}  // namespace seedplan
