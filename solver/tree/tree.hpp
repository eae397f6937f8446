#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "solver/tree/bounds/root_cuts.hpp"
#include "solver/tree/explorer.hpp"
#include "solver/tree/nodes/node_queue.hpp"

namespace seedplan {

/// The proof, as a source of jobs: preparation, the root's cuts, and the open nodes.
class Tree {
 public:
  struct Settings {
    Techniques techniques;
    std::span<const int> mirror_partner;
    std::optional<Selection> known_plan;
    int width = 1;  ///< How many jobs may be under way at once.
    double memory_bytes = 0;
    std::function<void(const std::string&)> note;
  };
  Tree(const Problem& problem, Settings settings);

  /// Nothing where all that is left waits for running jobs. `work_left` is what the solve can still expect to do.
  std::optional<Job> next_job(double cutoff, double work_left);

  /// No plan below the cutoff has a lower penalty; infinite once none is left.
  double bound() const;
  /// Whether the tree is expected to be finished within the limits.
  bool finishing() const { return finishing_; }
  /// Null until the first job has ended.
  const ProofData* data() const { return prepared_ ? data_.get() : nullptr; }
  const Guidance& guidance() const { return guidance_; }
  double critical_path_seconds() const { return critical_path_seconds_; }

 private:
  Job preparation_job(double work_left);
  std::optional<Job> cuts_job();
  Job nodes_job(double work_left);
  NodeOrder node_order() const;
  bool lp_fits() const;

  const Problem& problem_;
  Settings settings_;
  bool preparing_ = false;
  bool prepared_ = false;
  std::unique_ptr<const ProofData> data_;
  std::optional<RootCuts> cuts_;
  TreeKnowledge knowledge_;
  NodeQueue open_;
  std::multiset<double> running_bounds_;
  Guidance guidance_;
  double root_bound_ = 0;
  double node_bytes_allowed_ = 0;
  double node_work_ = 0;
  double cuts_work_ = 0;
  double critical_path_seconds_ = 0;
  std::int64_t jobs_ = 0;
  bool finishing_ = false;
  bool hit_memory_limit_ = false;
};

}  // namespace seedplan
