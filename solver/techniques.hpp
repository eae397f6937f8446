#pragma once

namespace seedplan {

/// Which parts of the solver run. None of them changes the optimum.
struct Techniques {
  bool heuristics = true;
  bool symmetry = true;
  /// Off gives all the time to the search for plans, and only a trivial bound.
  bool proof = true;
};

}  // namespace seedplan
