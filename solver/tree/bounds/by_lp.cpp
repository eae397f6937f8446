#include <algorithm>
#include <limits>

#include "lp/linear/clp_solver.hpp"
#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {
namespace {

// Beyond this, loading and factorising alone outlast a first-order solve, and cannot be interrupted.
constexpr double kMostNonzerosForClpTrials = 3e5;
// From the parent's duals the LP with its cuts settles in dozens of sweeps.
constexpr int kLpTrialSweeps = 30;
constexpr int kLpSweeps = 80;

class ByLp : public Relaxation {
 public:
  explicit ByLp(const BoundContext& context) : context_(context), job_(context.job), lp_(*context.knowledge.lp) {}

  Proof solve(const BoundRequest& request, Relaxed& point) override {
    job_.tally.count(Counter::lp_solves);
    const LpMethod method = context_.data.techniques.lp;
    if (method == LpMethod::clp) return by_clp(request.domain, std::numeric_limits<double>::infinity(), point);

    const double cutoff = job_.incumbent.cutoff();
    const auto gain = [&](double from, double to) { return std::max(std::min(to, cutoff) - from, 0.0); };
    const double started = job_.meter.spent();
    Proof proof = by_multipliers(request.domain, request.trial ? kLpTrialSweeps : kLpSweeps, point);
    if (request.trial || method == LpMethod::first_order) return proof;
    const double work = job_.meter.spent() - started;
    LpPayoff sample{gain(request.known_bound, proof.bound), work};
    LpPayoff payoff = context_.knowledge.payoff;
    payoff.add(context_.measured);
    if (proof.bound < cutoff && payoff.favours_clp() && lp_.program().nonzeros() <= kMostNonzerosForClpTrials) {
      Proof exact = by_clp(request.domain, 30 * work, point);
      sample.clp_gain = gain(std::max(proof.bound, request.known_bound), exact.bound);
      sample.clp_work = job_.meter.spent() - started - work;
      if (exact.bound > proof.bound) proof = std::move(exact);
    }
    context_.measured.add(sample);
    return proof;
  }

 private:
  Proof by_multipliers(const Domain& domain, int sweeps, RelaxedPoint& point) {
    const Stopwatch stopwatch(job_.tally, Component::first_order_lp);
    FirstOrderRun run(lp_, domain, job_.incumbent.cutoff(), std::move(point), sweeps);
    for (; !run.finished() && !job_.meter.interrupted(); ++job_.tally.lp_iterations) run.sweep(job_.meter);
    point = run.point();
    return run.proof(job_.meter);
  }

  Proof by_clp(const Domain& domain, double most_work, RelaxedPoint& point) {
    const Stopwatch stopwatch(job_.tally, Component::clp);
    ClpOutcome outcome = solve_with_clp(lp_.program(), domain, job_.incumbent.cutoff(), most_work, point, job_.meter);
    job_.tally.lp_iterations += outcome.iterations;
    job_.tally.count(Counter::clp_solves);
    return std::move(outcome.proof);
  }

  BoundContext context_;
  JobContext& job_;
  const FirstOrderMatrix& lp_;
};

bool lp_suits(const BoundContext& context, Aim aim) {
  return context.knowledge.lp && (aim == Aim::raise_bound || !context.data.techniques.clipped_bound);
}

}  // namespace

const BoundMethod kLinearBound{
    .name = "the LP",
    .suits = lp_suits,
    .make = [](const BoundContext& context) -> std::unique_ptr<Relaxation> { return std::make_unique<ByLp>(context); },
    .root_start = &TreeKnowledge::lp_start,
    .values_needles = true};

}  // namespace seedplan
