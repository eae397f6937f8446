#include "solver/tree/root_bounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "solver/runtime/steering.hpp"

namespace seedplan {
namespace {

// Building a larger program could not be interrupted in time, and its rounds would take minutes.
constexpr double kLargestLpMatrix = 6e6;
// The pool's rows and cuts, and its programs by columns.
constexpr double kLpBytesPerEntry = 72;
// Beyond these, one step or its setup could outlast a request to stop.
constexpr int kMostPairVariables = 1100;
constexpr double kLargestPairMatrix = 8e6;
// The states of the root and of a few nodes must fit beside the solves.
constexpr double kPairMemoryShare = 0.6;

double entries_of(const Problem& problem) { return static_cast<double>(problem.points()) * problem.columns(); }

double bytes_of(const PairCost& cost, int width) { return cost.model_bytes + (width + 0.5) * cost.solve_bytes; }

}  // namespace

std::optional<PairCost> RootBounds::pair_cost(const Problem& problem, const Techniques& techniques,
                                              const Limits& limits, std::string& reason) {
  if (!techniques.pairs || !PairModel::suits(problem)) return std::nullopt;
  const PairCost cost = pair_cost_of(problem);
  if (cost.variables > kMostPairVariables || 1.0 * cost.variables * problem.points() > kLargestPairMatrix) {
    reason = fmt::format("{} variables and {} points are too many", cost.variables, problem.points());
  } else if (bytes_of(cost, limits.width) > kPairMemoryShare * limits.memory_bytes) {
    reason = "it does not fit in the memory limit";
  } else if (steering::kLeastUsefulPairSteps * cost.step_work > limits.work_left) {
    reason = "it does not fit in the time or work limit";
  } else {
    return cost;
  }
  return std::nullopt;
}

RootBounds::RootBounds(const ProofData& data, const Limits& limits, std::optional<PairCost> pairs, Note note)
    : note_(std::move(note)), parallel_(pairs && pairs->variables >= steering::kLeastParallelPairVariables) {
  if (pairs) {
    pairs_.emplace(data, *pairs, limits.bound_is_known ? 0.1 : steering::root_patience(pairs->variables), parallel_);
    reserved_bytes_ = bytes_of(*pairs, limits.width);
  }
  const double lp_bytes = kLpBytesPerEntry * entries_of(data.problem);
  if (data.techniques.lp != LpMethod::off && data.problem.objective().traits().has_linear_model &&
      entries_of(data.problem) <= kLargestLpMatrix && reserved_bytes_ + lp_bytes < 0.9 * limits.memory_bytes) {
    cuts_.emplace(data);
    reserved_bytes_ += lp_bytes;
  }
}

std::optional<Job> RootBounds::next_job(TreeKnowledge& knowledge, Guidance& guidance) {
  if (finished()) return std::nullopt;
  const bool linear = solving_lp();
  std::optional<Job> job = linear ? cuts_.value().next_job() : pairs_.value().next_job();
  if (!job) return job;
  job->kind = linear ? "root LP" : "root pairs";
  job->commit = [this, linear, &knowledge, &guidance, commit = std::move(job->commit)](const JobContext& context) {
    commit(context);
    linear ? publish_lp(knowledge, guidance) : publish_pairs(knowledge, guidance);
  };
  return job;
}

void RootBounds::publish_lp(TreeKnowledge& knowledge, Guidance& guidance) {
  const RootCuts& cuts = cuts_.value();
  bound_ = std::max(bound_, cuts.bound());
  if (!cuts.solution()) return;
  guidance.values = guidance.lp_solution = cuts.solution();
  guidance.lp = cuts.lp();
  if (solving_lp()) return;
  knowledge.lp = cuts.lp();
  knowledge.lp_start = cuts.solution();
  note_(cuts.description());
}

void RootBounds::publish_pairs(TreeKnowledge& knowledge, Guidance& guidance) {
  const RootPairs& pairs = pairs_.value();
  bound_ = std::max(bound_, pairs.bound());
  if (!pairs.solution()) return;
  guidance.pair_model = pairs.model();
  guidance.pairs = pairs.solution()->pairs;
  if (solving_pairs()) return;
  knowledge.pairs = pairs.model();
  knowledge.pair_start = pairs.solution();
  note_(pairs.description());
}

}  // namespace seedplan
