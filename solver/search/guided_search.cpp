#include "solver/search/guided_search.hpp"

#include "heuristics/rounding.hpp"
#include "solver/tree/explorer.hpp"
#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {

Selection dive(const ProofData& data, std::span<const float> values, JobContext& context) {
  constexpr int kRounds = 8;
  const Problem& problem = data.problem;
  Domain domain = data.root().domain;
  RelaxedPoint point{{values.begin(), values.begin() + std::ssize(domain.state)}};
  ClippedBound relaxation(data.clipped);
  for (int round = 0; round < kRounds && !context.meter.interrupted(); ++round) {
    for (const RoundingStep& step : rounding_steps(problem, point.values, 0.25, context.meter)) {
      Domain next = domain;
      if (next.is_free(step.column)) next.state[step.column] = step.up ? Fixed::on : Fixed::off;
      if (propagate_rules(problem.layout(), next)) domain = std::move(next);
    }
    // The cutoff is doubled so that the relaxation is still solved once the dive can no longer win by itself.
    relaxation.solve(domain, 2 * context.incumbent.cutoff(), {8, false}, point, context.meter);
  }
  return round_plan(problem, point.values, context.meter);
}

bool search_subtree(const ProofData& data, std::span<const int> open_columns, double work, JobContext& context) {
  Node node = data.root();
  node.symmetries = 0;
  const Domain whole = node.domain;
  std::fill_n(node.domain.state.begin(), data.problem.columns(), Fixed::off);
  for (const int column : context.incumbent.plan().selection) node.domain.state[column] = Fixed::on;
  for (const int column : open_columns) node.domain.state[column] = whole.state[column];

  const TreeKnowledge knowledge{.pseudocosts = data.empty_pseudocosts()};
  // Its own context keeps these nodes out of the proof's counts.
  JobContext inner{WorkMeter(context.meter.deadline(), work), context.incumbent, {}};
  Explorer explorer(data, knowledge, 4 * work, "subtree", inner);
  const bool complete = explorer.explore({std::move(node)}, true).empty();
  context.meter.charge(inner.meter.spent());
  context.incumbent.adopt_if_better(inner.incumbent);
  return complete;
}

}  // namespace seedplan
