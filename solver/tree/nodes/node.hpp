#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "lp/model/domain.hpp"
#include "solver/tree/nodes/symmetry.hpp"

namespace seedplan {

/// What a subtree is worked on for.
enum class Aim {
  raise_bound,  ///< It is too large to finish: strong relaxations, lowest bound first.
  finish,       ///< It can be finished in time: cheap bounds, depth first.
};

/// The branching that made a node, for the pseudocosts.
struct Origin {
  int object = -1;  ///< A binary, or a region after the binaries; -1 for none.
  bool up = false;
  float distance = 0;  ///< From the parent's fractional value.
  double parent_bound = 0;
};

struct BoundMethod;
struct PairState;

/// Where a relaxation left off, for the next solve to start from.
struct Relaxed : RelaxedPoint {
  const BoundMethod* method = nullptr;
  std::shared_ptr<const PairState> pairs;
  std::size_t pair_bytes = 0;
  bool unfinished = false;  ///< The job ended while the bound was still rising; the node is to be solved further.
};

struct Node {
  Domain domain;
  double bound = 0;
  int depth = 0;
  Aim aim = Aim::raise_bound;
  SymmetrySet symmetries = 0;  ///< Those that may still map the domain to itself.
  Origin origin;
  /// An optimistic guess at the work to finish, which spares most nodes a new estimate.
  double least_work = 0;
  double path_seconds = 0;   ///< Of the chain of jobs that led here, which no number of threads would shorten.
  std::int64_t made_by = 0;  ///< The number of that chain's last job.
  std::shared_ptr<const Relaxed> start;
  std::shared_ptr<const std::vector<int>> enumeration_order;

  std::size_t bytes() const {
    std::size_t size = sizeof(Node) + 96 + domain.state.capacity() + domain.limits.capacity() * sizeof(CountLimit);
    if (start) size += 200 + sizeof(float) * (start->values.size() + start->row_duals.size()) + start->basis.size();
    return size + (start ? start->pair_bytes : 0);
  }
};

}  // namespace seedplan
