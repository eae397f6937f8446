#include "solver/tree/planting.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "solver/runtime/steering.hpp"
#include "solver/tree/enumeration/enumeration_order.hpp"
#include "solver/tree/explorer.hpp"
#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {
namespace {

constexpr double kNoCap = std::numeric_limits<double>::infinity();

bool can_pass(const ProofData& data, const Domain& root) {
  const auto free = std::ssize(root.with(Fixed::free, data.problem.columns()));
  return data.techniques.passes && data.techniques.enumeration && data.problem.objective().traits().is_about_ranges &&
         free > 0 && free <= steering::kMostEnumeratedColumns;
}

// Nothing where the linear relaxation's tree is likely to prove more than passes would.
std::optional<Pass> next_pass(const PassRequest& asked, const PlantingRequest& request, WorkMeter& meter) {
  if (request.last_order) return plan_pass(asked, *request.last_order, meter);
  const double cutoff = asked.incumbent.cutoff();
  const EnumerationRows rows(asked.problem, asked.root, cutoff, meter);
  const EnumerationOrder first = choose_enumeration_order(rows, cutoff, asked.problem.layout().seed_cost, 0, meter);
  if (first.work > request.affordable_work &&
      reach_of_passes(asked, first.columns, meter) < steering::kLeastPassReach * cutoff) {
    return std::nullopt;
  }
  return plan_pass(asked, first.columns, meter);
}

void choose_order(const ProofData& data, double cap, Node& root, JobContext& context) {
  cap = std::min(cap, context.incumbent.cutoff());
  const EnumerationRows rows(data.problem, root.domain, cap, context.meter);
  EnumerationOrder order = choose_enumeration_order(rows, cap, data.problem.layout().seed_cost, kNoCap, context.meter);
  root.enumeration_order = std::make_shared<const std::vector<int>>(std::move(order.columns));
}

// The order that is chosen for a pass is often better than the one that it was planned with, so its cap is set again.
std::optional<Pass> plant_pass(const ProofData& data, Node& root, const PlantingRequest& request, JobContext& context) {
  const Stopwatch stopwatch(context.tally, Component::enumeration);
  PassRequest asked{data.problem,           root.domain,      context.incumbent, request.proved,
                    request.last_pass_work, request.work_left};
  const std::optional<Pass> planned = next_pass(asked, request, context.meter);
  if (!planned) return planned;
  root.aim = Aim::finish;
  choose_order(data, planned->cap, root, context);
  if (planned->cap == kNoCap || planned->work <= steering::kPassGrowth * steering::kFirstPassWork) return planned;
  asked.closely = true;
  const Pass pass = plan_pass(asked, *root.enumeration_order, context.meter);
  // The search for an order takes a share of its pass, so a far longer pass deserves another.
  if (pass.work > steering::kPassGrowth * planned->work) choose_order(data, pass.cap, root, context);
  return pass;
}

}  // namespace

Planting plant_root(const ProofData& data, const TreeKnowledge& knowledge, const PlantingRequest& request,
                    JobContext& context) {
  Node root = data.root();
  root.bound = request.proved;
  if (!propagate_rules(data.problem.layout(), root.domain)) return {std::nullopt, {kNoCap}};
  const std::optional<Pass> pass =
      can_pass(data, root.domain) ? plant_pass(data, root, request, context) : std::nullopt;
  if (pass) return {std::move(root), *pass};
  Explorer(data, knowledge, request.affordable_work, "tree", context).choose_aim(root);
  root.least_work = 0;  // A better plan may yet bring the tree within reach.
  return {std::move(root), {kNoCap}};
}

}  // namespace seedplan
