#include "lp/pairs/pair_bound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "lp/pairs/iteration/splitting.hpp"
#include "lp/pairs/proof/narrowing.hpp"

namespace seedplan {
namespace {

constexpr int kStepsBetweenChecks = 20;
// Starting again centres the iteration on the solution so far, which pays most early on.
constexpr int kColdSliceSteps = 60;
// A node is already centred on its parent's solution, and there a new start loses more than it gains.
constexpr int kWarmSliceSteps = 1000;
constexpr int kLongestSliceSteps = 300;
// Steps go on while their present rate would close the gap within this many: about the cost of a branching.
constexpr double kHorizonSteps = 300;
// Where the relaxation's optimum is the best plan itself the gap never closes, so it counts as at least this share.
constexpr double kLeastGap = 3e-4;
// A branching closes no more than about this share, however far away the cutoff is.
constexpr double kMostGapOfABranching = 0.006;
// Further from the cutoff than this share, reduced costs fix nothing.
constexpr double kFixingGap = 0.03;
// And beyond this, they narrow no range.
constexpr double kNarrowingGap = 0.06;

// A certificate that is not yet made rigorous.
struct Draft {
  Minorant minorant;
  Convexifier convexifier;
};

bool steps_still_pay(const std::vector<double>& bounds, double cutoff, double patience) {
  const std::size_t window = std::max<std::size_t>(2, bounds.size() / 3);
  if (bounds.size() <= window) return true;
  const double rate =
      (bounds.back() - bounds[bounds.size() - 1 - window]) / static_cast<double>(window * kStepsBetweenChecks);
  const double gap = std::min(cutoff - bounds.back(), kMostGapOfABranching * std::abs(bounds.back()));
  return rate * kHorizonSteps * patience > std::max(gap, kLeastGap * std::min(cutoff, std::abs(bounds.back())));
}

// A seed that the relaxation has settled gains little from being in a near set.
std::vector<float> appeal_of(const PairModel& model, const PairState* state) {
  if (state == nullptr) return {};
  std::vector<float> appeal(model.size());
  for (std::size_t j = 0; j < state->free.size(); ++j) {
    const float value = state->moments.mean[j + 1];
    appeal[state->free[j]] = std::pow(std::max(0.0F, value * (1 - value)) + 0.02F, 0.3F);
  }
  return appeal;
}

void describe_solution(const Subproblem& problem, const Domain& domain, PairOutcome& outcome) {
  const PlanMoments& moments = outcome.state->moments;
  for (const Fixed state : domain.state) outcome.values.push_back(state == Fixed::on ? 1 : 0);
  outcome.influence.resize(domain.state.size());
  for (int index = 1; index < problem.size(); ++index) {
    const PairVariable& variable = problem.model.variables[problem.free[index - 1]];
    const float mean = std::isfinite(moments.mean[index]) ? std::clamp(moments.mean[index], 0.0F, 1.0F) : 0;
    const float explained = moments.explained_variance(index);
    for (const int binary : variable.binaries) {
      outcome.values[binary] = variable.seeds > 0 ? mean : 1 - mean;
      outcome.influence[binary] = std::isfinite(explained) ? explained : 0;
    }
  }
}

Proof in_binaries(const Subproblem& problem, const Proof& proof) {
  Proof result{problem.model.penalty_of(proof.bound), {}};
  for (const Fixing& fixing : proof.fixings) {
    const PairVariable& variable = problem.model.variables[problem.free[fixing.binary - 1]];
    const bool on = (fixing.value == Fixed::on) == (variable.seeds > 0);
    for (const int binary : variable.binaries) result.fixings.push_back({binary, on ? Fixed::on : Fixed::off});
  }
  return result;
}

// Neither a start's solution nor its minorant says anything of plans outside its domain.
const PairState* usable_start(const PairState* start, const Subproblem& problem) {
  const auto holds = [](Fixed outer, Fixed inner) { return outer == Fixed::free || outer == inner; };
  return start != nullptr && std::ranges::equal(start->state, problem.state, holds) ? start : nullptr;
}

bool can_narrow(const PairState* start, double cutoff) {
  return start != nullptr && start->minorant && cutoff <= start->minorant->cutoff &&
         start->minorant->bound > (1 - kNarrowingGap) * cutoff;
}

}  // namespace

PairCost pair_cost_of(const Problem& problem) {
  const int variables = PairModel::count_variables(problem.layout());
  const double size = variables + 1;
  const int near_size = PairModel::near_size_for(variables);
  const double rows = problem.points() + (problem.layout().needles_matter() ? 2 * size : 0);
  const double members = std::min(rows * near_size / size, size);
  const double row_values = rows * ((1 << near_size) + 32);
  return {variables, pair_step_work(size, (2 * rows * (near_size + 1) + members * members) * size, row_values),
          8 * size * (rows + size),
          12 * rows * size + 6 * members * members * size + 160 * size * size + 60 * row_values};
}

int slice_steps(const PairState* start, bool resumes) {
  if (start == nullptr) return kColdSliceSteps;
  if (!resumes) return kWarmSliceSteps;
  return std::min(kColdSliceSteps + static_cast<int>(start->bounds.size()) / 2 * kStepsBetweenChecks,
                  kLongestSliceSteps);
}

PairOutcome solve_pairs(const PairModel& model, const PairRequest& request, WorkMeter& meter) {
  PairOutcome outcome;
  Subproblem problem(model, request.domain, request.known_bound, appeal_of(model, request.start.get()));
  const PairState* const start = usable_start(request.start.get(), problem);
  if (problem.free.empty() || meter.deadline().passed()) return outcome;
  const double cutoff = model.value_of(request.cutoff) * (1 + 1e-12);
  if (request.with_narrowing && can_narrow(start, cutoff))
    narrow_far_ranges(*start->minorant, cutoff, request.parallel, meter, problem);
  Splitting splitting(problem, start, request.parallel, meter.deadline());
  const double step_work = splitting.step_work();
  meter.charge(splitting.setup_work());
  if (meter.deadline().passed()) return outcome;

  const int most_steps = std::min(request.most_steps, slice_steps(start, request.resumes));
  std::vector<double> bounds = request.resumes ? start->bounds : std::vector<double>{};
  Draft best;
  for (bool goes_on = true; goes_on && !outcome.unfinished;) {
    for (int step = 0; step < kStepsBetweenChecks; ++step, ++outcome.steps) {
      if (meter.interrupted()) return outcome;
      splitting.step();
      meter.charge(step_work);
    }
    Draft now{minorant_of(problem, splitting.duals(), request.parallel)};
    now.convexifier = choose_shift(now.minorant, splitting.values());
    meter.charge(1.5 * step_work);
    if (now.convexifier.expected_bound > best.convexifier.expected_bound) best = std::move(now);
    const double expected = best.convexifier.expected_bound;
    bounds.push_back(bounds.empty() ? expected : std::max(expected, bounds.back()));
    goes_on = expected < cutoff && steps_still_pay(bounds, cutoff, request.patience);
    outcome.unfinished = goes_on && outcome.steps >= most_steps;
  }
  // The iteration has broken down, as it can where weights and doses differ by more than a float holds.
  if (best.minorant.size == 0) return {.steps = outcome.steps};

  auto convex = certify(problem, best.minorant, best.convexifier, splitting.values(), cutoff);
  meter.charge(step_work);
  Proof proof{convex ? convex->bound : -std::numeric_limits<double>::infinity(), {}};
  if (convex && request.with_fixings && proof.bound < cutoff && proof.bound > (1 - kFixingGap) * cutoff)
    proof.fixings = fixings_of(*convex, problem, cutoff, meter);
  outcome.proof = in_binaries(problem, proof);
  if (outcome.proof.bound >= request.cutoff) return outcome;
  outcome.state = std::move(splitting).finish(std::move(bounds), std::move(convex));
  outcome.state_bytes = outcome.state->bytes();
  describe_solution(problem, request.domain, outcome);
  return outcome;
}

}  // namespace seedplan
