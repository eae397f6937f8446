#include "solver/tree/bounds/root_pairs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace seedplan {

RootPairs::RootPairs(const ProofData& data, const PairCost& cost, double patience, bool parallel)
    : data_(data), step_work_(cost.step_work), patience_(patience), parallel_(parallel) {}

double RootPairs::next_work() const {
  return 1.2 * step_work_ * slice_steps(solution_ ? solution_->pairs.get() : nullptr, true);
}

std::optional<Job> RootPairs::next_job() {
  if (running_ || finished_) return std::nullopt;
  running_ = true;
  struct PairSlice {
    std::shared_ptr<const PairModel> model;
    PairOutcome outcome;
    bool interrupted = false;
  };
  const auto slice = std::make_shared<PairSlice>(PairSlice{model_});
  const auto run = [this, slice](JobContext& context) {
    const Stopwatch stopwatch(context.tally, Component::pairs);
    const double cutoff = context.incumbent.cutoff();
    if (!slice->model) slice->model = std::make_shared<const PairModel>(data_.problem, cutoff, context.meter);
    const Domain domain = data_.root().domain;
    PairRequest request{domain, cutoff, bound_, solution_ ? solution_->pairs : nullptr, solution_ != nullptr};
    request.most_steps = static_cast<int>(std::min(context.meter.budget() / step_work_, 1e6));
    request.patience = patience_;
    request.parallel = parallel_;
    request.with_fixings = false;
    request.with_narrowing = data_.techniques.reduced_cost_fixing;
    if (!context.meter.interrupted()) slice->outcome = solve_pairs(*slice->model, request, context.meter);
    slice->interrupted = context.meter.deadline().passed();
    context.tally.count(Counter::pair_steps, slice->outcome.steps);
    data_.audit.check_proof(domain, slice->outcome.proof, cutoff, "the root's pair relaxation");
  };
  const auto commit = [this, slice](const JobContext& /*context*/) {
    PairOutcome& outcome = slice->outcome;
    running_ = false;
    bound_ = std::max(bound_, outcome.proof.bound);
    if (slice->interrupted) return;
    model_ = slice->model;
    steps_ += outcome.steps;
    finished_ = !outcome.unfinished;
    if (!outcome.state) return;
    solution_ = std::make_shared<const Relaxed>(Relaxed{{std::move(outcome.values)}, &kPairBound, outcome.state});
  };
  return Job{next_work(), run, commit};
}

std::string RootPairs::description() const {
  return fmt::format("pair relaxation: bound {:.6g} after {} steps, on {} variables and at most {} seeds", bound_,
                     steps_, model_->size(), model_->most_seeds);
}

}  // namespace seedplan
