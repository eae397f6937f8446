#include <utility>

#include "lp/pairs/pair_bound.hpp"
#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {
namespace {

constexpr int kPairTrialSteps = 40;

class ByPairs : public Relaxation {
 public:
  explicit ByPairs(const BoundContext& context) : context_(context) {}

  Proof solve(const BoundRequest& request, Relaxed& point) override {
    JobContext& job = context_.job;
    const Stopwatch stopwatch(job.tally, Component::pairs);
    PairRequest asked{request.domain, job.incumbent.cutoff(), request.known_bound, point.pairs,
                      point.unfinished && point.pairs};
    if (request.trial) asked.most_steps = kPairTrialSteps;
    asked.parallel = context_.knowledge.few_nodes;
    asked.with_narrowing = context_.data.techniques.reduced_cost_fixing;
    asked.with_fixings = asked.with_narrowing && !request.trial;
    PairOutcome outcome = solve_pairs(*context_.knowledge.pairs, asked, job.meter);
    job.tally.count(Counter::pair_steps, outcome.steps);
    point.values = std::move(outcome.values);
    point.pairs = std::move(outcome.state);
    point.pair_bytes = outcome.state_bytes;
    point.unfinished = outcome.unfinished;
    if (!request.trial) influence_ = std::move(outcome.influence);
    return std::move(outcome.proof);
  }
  double influence(int binary) const override { return influence_[binary]; }

 private:
  BoundContext context_;
  std::vector<float> influence_;
};

bool pairs_suit(const BoundContext& context, Aim aim) {
  return context.knowledge.pairs && (aim == Aim::raise_bound || !context.data.techniques.clipped_bound);
}

}  // namespace

const BoundMethod kPairBound{.name = "the pair relaxation",
                             .suits = pairs_suit,
                             .make = [](const BoundContext& context) -> std::unique_ptr<Relaxation> {
                               return std::make_unique<ByPairs>(context);
                             },
                             .root_start = &TreeKnowledge::pair_start,
                             .values_needles = true};

}  // namespace seedplan
