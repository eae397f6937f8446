#pragma once

#include <set>
#include <string>
#include <string_view>

namespace seedplan {

enum class LpMethod { automatic, first_order, clp, off };
enum class NodeOrder { best_bound, depth_first };

/// Which parts of the solver run. None of them changes the optimum. technique_list() describes each.
struct Techniques {
  bool proof = true;
  bool symmetry = true;
  bool pairs = true;
  LpMethod lp = LpMethod::automatic;
  bool cuts = true;
  bool clipped_bound = true;
  bool enumeration = true;
  bool passes = true;
  bool probing = true;
  bool reduced_cost_fixing = true;
  std::string branching = "auto";  ///< Or the name of a BranchingRule.
  bool region_branching = true;
  NodeOrder node_order = NodeOrder::best_bound;

  bool heuristics = true;
  std::set<std::string, std::less<>> heuristics_off;

  bool uses_heuristic(std::string_view name) const { return heuristics && !heuristics_off.contains(name); }
  friend bool operator==(const Techniques&, const Techniques&) = default;
};

}  // namespace seedplan
