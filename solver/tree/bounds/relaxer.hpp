#pragma once

#include <map>
#include <memory>

#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {

/// Solves the relaxation that suits a node's aim, and has the audit check it. One thread owns it.
class Relaxer {
 public:
  Relaxer(const ProofData& data, const TreeKnowledge& knowledge, JobContext& context);
  Relaxer(const Relaxer&) = delete;
  Relaxer& operator=(const Relaxer&) = delete;

  /// Null where none suits.
  const BoundMethod* method_for(Aim aim) const;
  /// Improves `point`; one of another method is replaced. Some method must suit the aim.
  Proof solve(const BoundRequest& request, Relaxed& point);
  /// See Relaxation::influence; for the last solve.
  double influence(int binary) const { return last_->influence(binary); }
  const LpPayoff& measured() const { return measured_; }

 private:
  LpPayoff measured_;
  BoundContext context_;
  std::map<const BoundMethod*, std::unique_ptr<Relaxation>> made_;
  const Relaxation* last_ = nullptr;
};

}  // namespace seedplan
