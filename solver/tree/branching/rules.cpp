#include "solver/tree/branching/rules.hpp"

#include <array>

namespace seedplan {
namespace {

bool only_on_request(const BoundMethod& /*method*/, Aim /*aim*/) { return false; }
bool anywhere(const BoundMethod& /*method*/, Aim /*aim*/) { return true; }
// Where nodes take microseconds, the dose rule gives trees as small as the learning rules do, at no cost.
bool in_quick_nodes(const BoundMethod& method, Aim aim) { return &method == &kClippedBound && aim == Aim::finish; }

bool in_pair_nodes(const BoundMethod& method, Aim /*aim*/) { return &method == &kPairBound; }

double by_fraction(const SplitFacts& split) { return split.fraction * (1 - split.fraction); }
double by_influence(const SplitFacts& split) { return by_fraction(split) * split.influence; }
double by_covariance(const SplitFacts& split) { return split.influence + 1e-6 * by_fraction(split); }
double by_rises(const SplitFacts& split) { return (split.rise_down + 1e-9) * (split.rise_up + 1e-9); }

constexpr std::array kBranchingRules{
    BranchingRule{"covariance", in_pair_nodes, by_covariance},
    BranchingRule{"dose", in_quick_nodes, by_influence},
    // Achterberg, Koch and Martin, 2005.
    BranchingRule{.name = "reliability", .suits = anywhere, .score = by_rises, .learns = true, .tries_children = true},
    BranchingRule{.name = "pseudocost", .suits = only_on_request, .score = by_rises, .learns = true},
    BranchingRule{"fractional", only_on_request, by_fraction},
};

}  // namespace

std::span<const BranchingRule> branching_rules() { return kBranchingRules; }

}  // namespace seedplan
