#include "solver/tree/branching/brancher.hpp"

#include <algorithm>
#include <cmath>

#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {
namespace {

// First-order solutions are inexact, so values this close to a whole number say little.
constexpr float kFractional = 0.05F;
constexpr int kMostTrials = 4;
constexpr int kReliableSamples = 1;
// A fixed seed also tightens the clipping in the whole subtree, and a count does not. Pseudocosts see only the next
// level; without this handicap they choose regions too often, and trees grow up to five times larger.
constexpr double kRegionHandicap = 0.25;

float fraction_of(float value) { return value - std::floor(value); }

Node below(const Node& node) {
  Node child = node;
  ++child.depth;
  child.origin = {};
  child.least_work /= 3;
  return child;
}

}  // namespace

Brancher::Brancher(const ProofData& data, Relaxer& relaxer, Pseudocosts pseudocosts, JobContext& context)
    : data_(data),
      relaxer_(relaxer),
      context_(context),
      pseudocosts_(std::move(pseudocosts)),
      learnt_(pseudocosts_.objects()) {}

void Brancher::learn(const Origin& origin, double bound) {
  bound = std::min(bound, context_.incumbent.cutoff());
  pseudocosts_.record(origin, bound);
  learnt_.record(origin, bound);
}

// Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011). A swapped pair is split three ways, which keeps
// the children with none and with both symmetric.
std::vector<Node> Brancher::branch_on(const Node& node, int binary) {
  const std::vector<int> orbit = data_.symmetry.orbit(binary, node.symmetries);
  std::vector<Node> children{below(node), below(node)};
  for (const int member : orbit) children[0].domain.state[member] = Fixed::off;
  children[1].domain.state[binary] = Fixed::on;
  if (orbit.size() == 2 && data_.symmetry.swaps(binary, orbit[1], node.symmetries)) {
    children.push_back(children[1]);
    children[1].domain.state[orbit[1]] = Fixed::on;
    children[2].domain.state[orbit[1]] = Fixed::off;
  }
  if (orbit.size() > 1) context_.tally.count(Counter::orbital_branchings);
  return children;
}

const BranchingRule& Brancher::rule_for(const Node& node, const Relaxed& point) const {
  const std::string& asked = data_.techniques.branching;
  return *std::ranges::find_if(branching_rules(), [&](const BranchingRule& rule) {
    return asked == "auto" ? rule.suits(*point.method, node.aim) : rule.name == asked;
  });
}

double Brancher::score_of(const BranchingRule& rule, const Choice& choice) const {
  const double down = fraction_of(choice.value);
  if (!rule.learns) return rule.score({down, relaxer_.influence(choice.object)});
  return rule.score(
      {down, 1, pseudocosts_.rate(choice.object, false) * down, pseudocosts_.rate(choice.object, true) * (1 - down)});
}

void Brancher::add_regions(const BranchingRule& rule, const Node& node, const Relaxed& point,
                           std::vector<Choice>& found) const {
  int object = static_cast<int>(node.domain.state.size());
  for (const std::vector<int>& columns : data_.regions.sets) {
    Choice choice{object++};
    int free = 0;
    for (const int column : columns) {
      const bool is_free = node.domain.is_free(column);
      free += static_cast<int>(is_free);
      choice.value += is_free ? point.values[column] : static_cast<float>(node.domain.state[column]);
    }
    if (free < 2 || std::abs(fraction_of(choice.value) - 0.5F) > 0.5F - kFractional) continue;
    // An inexact solution may lie outside the region's present limit, where one child would repeat the node.
    const auto outside = [&](const CountLimit& limit) {
      return limit.columns.data() == columns.data() &&
             (choice.value < static_cast<float>(limit.least) || choice.value > static_cast<float>(limit.most));
    };
    if (std::ranges::any_of(node.domain.limits, outside)) continue;
    choice.score = kRegionHandicap * score_of(rule, choice);
    found.push_back(choice);
  }
}

std::vector<Brancher::Choice> Brancher::choices(const BranchingRule& rule, const Node& node,
                                                const Relaxed& point) const {
  const int columns = data_.problem.columns();
  std::vector<Choice> found;
  for (const int binary : node.domain.with(Fixed::free, static_cast<int>(node.domain.state.size()))) {
    if (binary >= columns && !point.method->values_needles) break;
    Choice choice{binary, std::clamp(point.values[binary], 1e-3F, 1 - 1e-3F)};
    choice.score = score_of(rule, choice);
    found.push_back(choice);
  }
  if (rule.learns && data_.techniques.region_branching && node.symmetries == 0) add_regions(rule, node, point, found);
  return found;
}

Node Brancher::child_of(const Node& node, const Choice& choice, bool up, double relaxed_bound) const {
  Node child = below(node);
  const float down = fraction_of(choice.value);
  child.origin = {choice.object, up, std::max(up ? 1 - down : down, kFractional), relaxed_bound};
  child.bound = std::max(child.bound, choice.child_bounds[up ? 1 : 0]);
  if (const auto region = choice.object - std::ssize(node.domain.state); region >= 0) {
    const std::vector<int>& columns = data_.regions.sets[region];
    const int whole = static_cast<int>(choice.value);
    limit_count(child.domain, columns, up ? whole + 1 : 0, up ? static_cast<int>(columns.size()) : whole);
  } else {
    child.domain.state[choice.object] = up ? Fixed::on : Fixed::off;
  }
  return child;
}

void Brancher::try_children(const Node& node, const Relaxed& point, double relaxed_bound, Choice& choice) {
  context_.tally.count(Counter::strong_branchings);
  const double cutoff = context_.incumbent.cutoff();
  choice.score = choice.object < std::ssize(node.domain.state) ? 1 : kRegionHandicap;
  for (const bool up : {false, true}) {
    Node child = child_of(node, choice, up, relaxed_bound);
    Relaxed child_point = point;
    const double bound = propagate_rules(data_.problem.layout(), child.domain)
                             ? relaxer_.solve({child.domain, node.aim, node.bound, true}, child_point).bound
                             : cutoff;
    learn(child.origin, bound);
    choice.child_bounds[up ? 1 : 0] = bound;
    choice.score *= std::max(std::min(bound, cutoff) - relaxed_bound, 0.0) + 1e-9;
  }
}

std::vector<Node> Brancher::branch(const Node& node, const Relaxed& point, double relaxed_bound) {
  const BranchingRule& rule = rule_for(node, point);
  std::vector<Choice> found = choices(rule, node, point);
  const auto leading = found.begin() + std::min<std::ptrdiff_t>(kMostTrials, std::ssize(found));
  std::ranges::partial_sort(found, leading, std::greater{}, &Choice::score);
  context_.meter.charge(1000 + 40.0 * static_cast<double>(found.size() + data_.regions.sets.size()));
  for (Choice& choice : std::span(found.begin(), leading)) {
    if (rule.tries_children && !context_.meter.interrupted() &&
        pseudocosts_.samples(choice.object) < kReliableSamples) {
      try_children(node, point, relaxed_bound, choice);
    }
  }
  const Choice& best = *std::ranges::max_element(found.begin(), leading, {}, &Choice::score);
  if (best.object >= std::ssize(node.domain.state)) {
    context_.tally.count(Counter::region_branchings);
  } else if (node.symmetries != 0 && data_.symmetry.orbit(best.object, node.symmetries).size() > 1) {
    return branch_on(node, best.object);
  }
  const bool up_first = fraction_of(best.value) > 0.3F;
  std::vector<Node> children;
  children.push_back(child_of(node, best, !up_first, relaxed_bound));
  children.push_back(child_of(node, best, up_first, relaxed_bound));
  return children;
}

}  // namespace seedplan
