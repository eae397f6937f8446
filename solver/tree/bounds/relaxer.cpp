#include "solver/tree/bounds/relaxer.hpp"

#include <algorithm>
#include <array>

namespace seedplan {
namespace {

// The strongest first.
constexpr std::array kBoundMethods{&kPairBound, &kLinearBound, &kClippedBound};

}  // namespace

Relaxer::Relaxer(const ProofData& data, const TreeKnowledge& knowledge, JobContext& context)
    : context_{data, knowledge, context, measured_} {}

const BoundMethod* Relaxer::method_for(Aim aim) const {
  const auto* const found =
      std::ranges::find_if(kBoundMethods, [&](const BoundMethod* method) { return method->suits(context_, aim); });
  return found == kBoundMethods.end() ? nullptr : *found;
}

Proof Relaxer::solve(const BoundRequest& request, Relaxed& point) {
  const BoundMethod& method = *method_for(request.aim);
  std::unique_ptr<Relaxation>& relaxation = made_[&method];
  if (!relaxation) relaxation = method.make(context_);
  last_ = relaxation.get();
  if (point.method != &method) {
    const Relaxed* root = method.root_start != nullptr ? (context_.knowledge.*method.root_start).get() : nullptr;
    point = root != nullptr ? *root : Relaxed{};
    point.method = &method;
  }
  Proof proof = relaxation->solve(request, point);
  if (!context_.data.techniques.reduced_cost_fixing) proof.fixings.clear();
  context_.data.audit.check_proof(request.domain, proof, context_.job.incumbent.cutoff(), method.name);
  return proof;
}

}  // namespace seedplan
