#include "solver/tree/explorer.hpp"

#include <algorithm>
#include <cmath>

#include "solver/runtime/steering.hpp"
#include "solver/tree/enumeration/enumeration.hpp"
#include "solver/tree/enumeration/enumeration_order.hpp"
#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {
namespace {

using steering::kMostEnumeratedColumns;

int free_columns(const Domain& domain, int columns) {
  return static_cast<int>(std::count(domain.state.begin(), domain.state.begin() + columns, Fixed::free));
}

}  // namespace

Explorer::Explorer(const ProofData& data, const TreeKnowledge& knowledge, double affordable_work, std::string_view name,
                   JobContext& context)
    : data_(data),
      problem_(data.problem),
      affordable_work_(affordable_work),
      name_(name),
      context_(context),
      relaxer_(data, knowledge, context),
      brancher_(data, relaxer_, knowledge.pseudocosts, context) {}

std::vector<Node> Explorer::explore(std::vector<Node> open, bool plunge) {
  do {
    if (!plunge && open.back().aim == Aim::raise_bound) {
      std::iter_swap(std::ranges::min_element(open, {}, &Node::bound), open.end() - 1);
    }
    Node node = std::move(open.back());
    open.pop_back();
    for (Node& child : process(std::move(node))) {
      if (child.bound < cutoff()) open.push_back(std::move(child));
    }
  } while (!open.empty() && !context_.meter.exhausted());
  return open;
}

std::vector<Node> Explorer::process(Node node) {
  if (node.bound >= cutoff()) return {};
  if (!node.start || !node.start->unfinished) ++context_.tally.nodes;
  // A node from a checkpoint may have been made under other techniques.
  if (enumerates() && !node.enumeration_order) node.aim = Aim::raise_bound;
  node.symmetries &= data_.symmetry.all();
  context_.meter.charge(1500 + 5.0 * problem_.columns());
  if (!narrow(node)) return {};
  if (node.aim == Aim::raise_bound && !tighten_by_doses(node)) return {};
  if (node.aim == Aim::raise_bound) choose_aim(node);
  if (node.aim == Aim::finish && enumerates()) return enumerate(node);
  // The clipped bound sees all that the intervals do only where the penalty is a sum of deviations.
  const Loss loss = problem_.objective().loss;
  const bool intervals_help = traits_of(loss).is_about_ranges || !data_.techniques.clipped_bound;
  if (node.aim == Aim::finish && intervals_help && !tighten_by_doses(node)) return {};
  return relax_and_branch(node);
}

bool Explorer::narrow(Node& node) {
  const Domain before = data_.audit.active() ? node.domain : Domain{};
  const bool feasible = propagate_rules(problem_.layout(), node.domain);
  if (data_.audit.active()) data_.audit.check_parts(before, {&node.domain, feasible ? 1U : 0U}, cutoff(), "a rule");
  if (!feasible) return false;
  if (free_columns(node.domain, problem_.columns()) == 0) {
    context_.incumbent.offer(node.domain.with(Fixed::on, problem_.columns()), name_, context_.meter);
    return false;
  }
  node.symmetries = data_.symmetry.stabiliser(node.domain, node.symmetries);
  return true;
}

bool Explorer::accept(Node& node, const Proof& proof) {
  node.bound = std::max(node.bound, proof.bound);
  if (node.bound >= cutoff()) return false;
  if (proof.fixings.empty()) return true;
  // Orbital fixing: in a symmetric domain, what holds for a binary holds for its images.
  for (const Fixing& fixing : proof.fixings) {
    for (const int binary : data_.symmetry.orbit(fixing.binary, node.symmetries)) {
      if (!node.domain.is_free(binary) && node.domain.state[binary] != fixing.value) return false;
      node.domain.state[binary] = fixing.value;
    }
  }
  context_.tally.count(Counter::fixings, std::ssize(proof.fixings));
  return narrow(node);
}

bool Explorer::tighten_by_doses(Node& node) {
  const Stopwatch stopwatch(context_.tally, Component::propagation);
  // Probing a large problem's first nodes costs more than their relaxation and fixes nothing.
  const bool probing =
      data_.techniques.probing && (problem_.objective().traits().takes_worst ||
                                   free_columns(node.domain, problem_.columns()) <= kMostEnumeratedColumns);
  const Proof proof = propagate_doses(problem_, node.domain, cutoff(), probing, context_.meter);
  data_.audit.check_proof(node.domain, proof, cutoff(), "dose propagation");
  return accept(node, proof);
}

std::vector<Node> Explorer::relax_and_branch(Node& node) {
  const auto first_free = [&] { return node.domain.with(Fixed::free, problem_.columns()).front(); };
  if (relaxer_.method_for(node.aim) == nullptr)
    return audited(node, brancher_.branch_on(node, first_free()), "branching");

  auto point = node.start ? std::make_shared<Relaxed>(*node.start) : std::make_shared<Relaxed>();
  const Proof proof = relaxer_.solve({node.domain, node.aim, node.bound}, *point);
  if (!point->unfinished) brancher_.learn(node.origin, proof.bound);
  if (!accept(node, proof)) return {};
  if (context_.meter.interrupted()) return {std::move(node)};
  // A failed solve leaves the node its parent's bound, and it is branched like any other.
  if (point->values.empty()) return audited(node, brancher_.branch_on(node, first_free()), "branching");
  node.start = point;
  if (!fractional_plan_) fractional_plan_ = point;
  if (point->unfinished) return {std::move(node)};
  return audited(node, brancher_.branch(node, *point, proof.bound), "branching");
}

bool Explorer::enumerates() const {
  const Loss loss = problem_.objective().loss;
  return data_.techniques.enumeration && traits_of(loss).is_about_ranges;
}

std::vector<Node> Explorer::enumerate(Node& node) {
  const Stopwatch stopwatch(context_.tally, Component::enumeration);
  const Layout& layout = problem_.layout();
  Domain& domain = node.domain;
  // The enumeration knows needles only as count limits, so they are decided first, in its own order.
  const auto undecided = [&](int column) {
    if (!domain.is_free(column)) return -1;
    const int needle = layout.columns() + layout.candidates[column].needle;
    return layout.needles_matter() && domain.is_free(needle) ? needle : column;
  };
  const bool orbits = node.symmetries != 0 && node.depth < steering::kDeepestOrbitalBranching;
  for (const int column : *node.enumeration_order) {
    const int binary = undecided(column);
    if (binary < layout.columns() && (binary < 0 || !orbits)) continue;
    if (!tighten_by_doses(node)) return {};
    if (!domain.is_free(binary)) return {std::move(node)};
    return audited(node, brancher_.branch_on(node, binary), "branching");
  }

  const EnumerationRows rows(problem_, domain, cutoff(), context_.meter);
  const Selection fixed = domain.with(Fixed::on, layout.columns());
  std::vector<Node> children;
  const auto on_plan = [&](Selection plan) {
    plan.insert(plan.end(), fixed.begin(), fixed.end());
    context_.incumbent.offer(std::move(plan), name_, context_.meter);
    return cutoff();
  };
  const auto on_unexplored = [&](const Enumeration::Branch& branch) {
    Node& child = children.emplace_back(node);
    child.depth += static_cast<int>(branch.decided.size());
    child.symmetries = 0;
    for (const int column : branch.decided) child.domain.state[column] = Fixed::off;
    for (const int column : branch.chosen) child.domain.state[column] = Fixed::on;
    const int seeds = branch.seeds + static_cast<int>(fixed.size());
    limit_count(child.domain, data_.regions.all_columns, seeds, seeds);
  };
  Enumeration enumeration(rows, *node.enumeration_order, cutoff(), layout.seed_cost, context_.meter);
  context_.tally.nodes += enumeration.run({on_plan, on_unexplored}, context_.meter);
  std::ranges::reverse(children);
  return audited(node, std::move(children), "enumeration");
}

std::vector<Node> Explorer::audited(const Node& node, std::vector<Node> children, std::string_view source) const {
  if (data_.audit.active()) {
    std::vector<Domain> parts;
    for (const Node& child : children) {
      if (child.bound < cutoff()) parts.push_back(child.domain);
    }
    data_.audit.check_parts(node.domain, parts, cutoff(), source);
  }
  return children;
}

// Knuth's estimate: the mean over random paths of the work at each node times the number of nodes like it.
double Explorer::estimate_by_dives(const Node& node) {
  constexpr int kDives = 16;
  Random random(node.depth);
  const std::int64_t nodes = context_.tally.nodes;
  double total = 0;
  for (int dive = 0; dive < kDives && total < kDives * 100 * affordable_work_; ++dive) {
    std::vector<Node> level{node};
    level.front().aim = Aim::finish;
    level.front().origin = {};
    for (double width = 1; !level.empty() && total < kDives * 100 * affordable_work_;) {
      if (context_.meter.interrupted()) return std::numeric_limits<double>::infinity();
      width *= static_cast<double>(level.size());
      const double before = context_.meter.spent();
      level = process(std::move(level[random.below(static_cast<int>(level.size()))]));
      total += width * (context_.meter.spent() - before);
    }
  }
  context_.tally.nodes = nodes;
  return total / kDives;
}

void Explorer::choose_aim(Node& node) {
  const int free = free_columns(node.domain, problem_.columns());
  if (free == 0 || node.least_work > affordable_work_ || free > (enumerates() ? 1 : 2) * kMostEnumeratedColumns) return;
  double work = 0;
  if (enumerates()) {
    const Stopwatch stopwatch(context_.tally, Component::enumeration);
    const EnumerationRows rows(problem_, node.domain, cutoff(), context_.meter);
    EnumerationOrder order =
        choose_enumeration_order(rows, cutoff(), problem_.layout().seed_cost, affordable_work_, context_.meter);
    work = order.work;
    if (work <= affordable_work_) node.enumeration_order = std::make_shared<std::vector<int>>(std::move(order.columns));
  } else {
    // No dive is needed where even a tree without any pruning would do.
    work = std::ldexp(1e3 * problem_.points(), free);
    if (work > affordable_work_) work = estimate_by_dives(node);
  }
  node.least_work = work;
  if (work > affordable_work_) return;
  node.aim = Aim::finish;
  node.origin = {};
}

}  // namespace seedplan
