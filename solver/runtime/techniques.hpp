#pragma once

namespace seedplan {

enum class LpMethod { automatic, first_order, clp, off };
enum class BranchingRule { automatic, reliability, pseudocost, dose, fractional };
enum class NodeOrder { best_bound, depth_first };

/// Which parts of the solver run. None of them changes the optimum. technique_list() describes each.
struct Techniques {
  bool proof = true;
  bool symmetry = true;
  LpMethod lp = LpMethod::automatic;
  bool cuts = true;
  bool clipped_bound = true;
  bool enumeration = true;
  bool probing = true;
  bool reduced_cost_fixing = true;
  BranchingRule branching = BranchingRule::automatic;
  bool region_branching = true;
  NodeOrder node_order = NodeOrder::best_bound;

  bool heuristics = true;
  bool annealing = true;
  bool local_annealing = true;
  bool crossover = true;
  bool mirroring = true;
  bool rounding = true;
  bool diving = true;
  bool subtree_search = true;

  friend bool operator==(const Techniques&, const Techniques&) = default;
};

}  // namespace seedplan
