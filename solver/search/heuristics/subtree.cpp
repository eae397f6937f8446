#include <algorithm>

#include "solver/search/heuristic.hpp"
#include "solver/tree/explorer.hpp"

namespace seedplan {
namespace {

constexpr double kSubtreeWork = 1e7;

// Keeps the best plan's seeds outside some columns, and searches those by branch-and-bound.
Built search_subtree(const ProofData& data, std::span<const int> open_columns, JobContext& context) {
  Node node = data.root();
  node.symmetries = 0;
  const Domain whole = node.domain;
  std::fill_n(node.domain.state.begin(), data.problem.columns(), Fixed::off);
  for (const int column : context.incumbent.plan().selection) node.domain.state[column] = Fixed::on;
  for (const int column : open_columns) node.domain.state[column] = whole.state[column];

  const TreeKnowledge knowledge{.pseudocosts = data.empty_pseudocosts()};
  // Its own context keeps these nodes out of the proof's counts.
  JobContext inner{WorkMeter(context.meter.deadline(), kSubtreeWork), context.incumbent, {}};
  const bool complete =
      Explorer(data, knowledge, 4 * kSubtreeWork, "subtree", inner).explore({std::move(node)}, true).empty();
  context.meter.charge(inner.meter.spent());
  return {inner.incumbent.plan().selection, complete ? 1 : -1};
}

Attempt plan_subtree(const SearchView& view) {
  return {[data = view.situation.proof_data, open = view.ball(16 + 2 * view.ease)](Workbench& bench) {
    return search_subtree(*data, open, bench.context);
  }};
}

}  // namespace

extern const Heuristic kSubtreeSearch{
    .name = "subtree-search",
    .credit = "subtree",
    .help = "Solve a part of the best plan by branch-and-bound",
    .share = 0.01,
    .needs_proof = true,
    .can_start = [](const SearchView& view) { return view.situation.proof_data != nullptr; },
    .plan = plan_subtree};

}  // namespace seedplan
