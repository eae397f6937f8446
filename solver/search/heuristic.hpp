#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "heuristics/annealer.hpp"
#include "heuristics/elite.hpp"
#include "solver/runtime/job.hpp"
#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {

/// What the rest of the solve has to offer the search.
struct Situation {
  const Incumbent& incumbent;
  const ProofData* proof_data;  ///< Null until the proof has begun.
  const Guidance& guidance;
  const std::vector<int>& mirror_partner;  ///< See near_mirror().
  double work_left;                        ///< What one searcher can still expect to do.
};

/// What a heuristic may look at to plan an attempt. It is valid only under the scheduler's lock, so an attempt copies
/// what it needs.
struct SearchView {
  const Layout& layout;
  const Techniques& techniques;
  const Situation& situation;
  const Elite& parents;
  Random& random;
  double cooling_per_column;  ///< The work that a whole cooling should take now, for each column.
  double mending_per_column;  ///< The same for a run that only mends a plan.
  int attempts = 0;           ///< Those that this heuristic has made.
  int ease = 0;               ///< The sum of its attempts' Built::ease.

  /// One of the best plans, and its rank among the parents.
  std::pair<Selection, int> good_plan() const;
  /// The columns closest to a random one.
  std::vector<int> ball(int columns) const;
  /// A short cooling of a built plan, from a low heat.
  AnnealRun mending() const;
};

/// What an attempt may touch while it runs.
struct Workbench {
  const SearchMatrix& matrix;
  Annealer& annealer;
  Random& random;
  JobContext& context;
};

struct Built {
  Selection plan;  ///< Must meet the implant rules.
  int ease = 0;    ///< 1 where the next attempt may be more ambitious, -1 where it should be less.
};

/// One try at a better plan: a plan is built, or annealed, or both. A built plan replaces the start of the annealing,
/// which is left out under `--annealing off`.
struct Attempt {
  std::function<Built(Workbench&)> build;
  std::optional<AnnealRun> annealing;
};

struct Heuristic {
  std::string_view name;    ///< Of its switch, and for --only-heuristics.
  std::string_view credit;  ///< In `found_by`.
  std::string_view help;
  double share = 0;                                ///< Of the search's work, before any success.
  bool opens = false;                              ///< Each searcher begins with it.
  bool needs_proof = false;                        ///< It works from the proof's data or relaxations.
  bool (*can_start)(const SearchView&) = nullptr;  ///< Null for always.
  Attempt (*plan)(const SearchView&) = nullptr;
};

std::span<const Heuristic* const> all_heuristics();

}  // namespace seedplan
