#include "solver/runtime/tally.hpp"

#include <algorithm>
#include <functional>

namespace seedplan {
namespace {

constexpr std::array kComponentNames{"setup",          "heuristics", "propagation", "enumeration", "clipped_bound",
                                     "first_order_lp", "clp",        "cuts",        "pairs"};
constexpr std::array kCounterNames{"lp_solves",         "clp_solves",         "cuts",
                                   "fixings",           "orbital_branchings", "region_branchings",
                                   "strong_branchings", "pair_steps"};
static_assert(kComponentNames.size() == static_cast<std::size_t>(Component::count));
static_assert(kCounterNames.size() == static_cast<std::size_t>(Counter::count));

}  // namespace

void Tally::add(const Tally& other) {
  std::ranges::transform(seconds, other.seconds, seconds.begin(), std::plus{});
  std::ranges::transform(counters, other.counters, counters.begin(), std::plus{});
  nodes += other.nodes;
  lp_iterations += other.lp_iterations;
}

void Tally::write_to(SolveStats& stats) const {
  stats.nodes = nodes;
  stats.lp_iterations = lp_iterations;
  for (std::size_t i = 0; i < seconds.size(); ++i) stats.component_seconds[kComponentNames[i]] = seconds[i];
  for (std::size_t i = 0; i < counters.size(); ++i) stats.counters[kCounterNames[i]] = static_cast<double>(counters[i]);
}

}  // namespace seedplan
