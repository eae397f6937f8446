#pragma once

#include <string_view>
#include <vector>

#include "lp/linear/program.hpp"
#include "solver/tree/nodes/node.hpp"

namespace seedplan {

/// Checks each bound, fixing, cut and branching against a known good plan, and throws std::logic_error for one that
/// would lose it while it is still below the cutoff. Without a plan it checks nothing. Any thread may use it.
class Audit {
 public:
  Audit() = default;
  Audit(const Problem& problem, const Symmetry& symmetry, Selection known);

  bool active() const { return problem_ != nullptr; }
  void check_proof(const Domain& domain, const Proof& proof, double cutoff, std::string_view source) const;
  /// Some image of the plan must stay in the parts into which a domain is divided or narrowed.
  void check_parts(const Domain& whole, std::span<const Domain> parts, double cutoff, std::string_view source) const;
  void check_cuts(std::span<const Row> cuts, const Variables& variables) const;

 private:
  using Values = std::vector<float>;
  bool holds_an_image(const Domain& domain) const;

  const Problem* problem_ = nullptr;
  Selection known_;
  double penalty_ = 0;
  std::vector<Values> images_;  ///< The plan's binaries, then those of its symmetric twins.
};

}  // namespace seedplan
