#pragma once

#include <memory>
#include <string_view>

#include "lp/linear/first_order.hpp"
#include "solver/runtime/job.hpp"
#include "solver/tree/nodes/proof_data.hpp"

namespace seedplan {

struct PairModel;

/// The bound gained for the work spent, by each way of solving a node's linear relaxation.
struct LpPayoff {
  double first_order_gain = 0;
  double first_order_work = 0;
  double clp_gain = 0;  ///< On top of the first-order bound.
  double clp_work = 0;

  /// Clp follows the first-order method while it gains more for its work; otherwise it gets a trial now and then.
  bool favours_clp() const {
    return clp_gain * first_order_work > first_order_gain * clp_work || clp_work < 0.03 * first_order_work;
  }
  void add(const LpPayoff& other) {
    first_order_gain += other.first_order_gain;
    first_order_work += other.first_order_work;
    clp_gain += other.clp_gain;
    clp_work += other.clp_work;
  }
};

/// What the tree has learnt so far. Each job works on a copy and hands back its additions.
struct TreeKnowledge {
  std::shared_ptr<const FirstOrderMatrix> lp;  ///< The root's program with its cuts.
  std::shared_ptr<const Relaxed> lp_start;
  Pseudocosts pseudocosts;
  LpPayoff payoff;
  std::shared_ptr<const PairModel> pairs;
  std::shared_ptr<const Relaxed> pair_start;
  bool few_nodes = false;  ///< Too few for the threads, so a node's own loops should run in parallel.
};

/// The latest solutions of relaxations, from which heuristics make plans. Each may be null.
struct Guidance {
  std::shared_ptr<const Relaxed> values;  ///< Of a linear relaxation.
  std::shared_ptr<const PairState> pairs;
  std::shared_ptr<const FirstOrderMatrix> lp;
  std::shared_ptr<const Relaxed> lp_solution;
  std::shared_ptr<const PairModel> pair_model;
};

struct BoundRequest {
  const Domain& domain;
  Aim aim;
  double known_bound = 0;  ///< What the node had before.
  bool trial = false;      ///< A quick look at a possible child.
};

/// One way of bounding nodes, with the buffers that it keeps from one to the next. One job owns it.
class Relaxation {
 public:
  virtual ~Relaxation() = default;
  /// Improves `point`, which is empty or comes from this method at an ancestor.
  virtual Proof solve(const BoundRequest& request, Relaxed& point) = 0;
  /// How strongly moving a binary would change the last solve's penalty, up to a common factor.
  virtual double influence(int /*binary*/) const { return 1; }
};

/// What a Relaxation is made with. All of it outlives the relaxation.
struct BoundContext {
  const ProofData& data;
  const TreeKnowledge& knowledge;
  JobContext& job;
  LpPayoff& measured;
};

/// A row of the table in relaxer.cpp, where a node takes the first method that suits it.
struct BoundMethod {
  std::string_view name;
  bool (*suits)(const BoundContext&, Aim);
  std::unique_ptr<Relaxation> (*make)(const BoundContext&);
  /// The solution at the root, for a node that has no start of this method; null for none.
  std::shared_ptr<const Relaxed> TreeKnowledge::*root_start = nullptr;
  bool values_needles = false;  ///< Its points have values for the needles' binaries too.
};

extern const BoundMethod kPairBound;
extern const BoundMethod kLinearBound;
extern const BoundMethod kClippedBound;

}  // namespace seedplan
