#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "solver/tree/explorer.hpp"
#include "solver/tree/nodes/frontier.hpp"
#include "solver/tree/nodes/node_queue.hpp"
#include "solver/tree/root_bounds.hpp"

namespace seedplan {

/// The proof, as a source of jobs: preparation, the root's relaxations, and the open nodes.
class Tree {
 public:
  struct Settings {
    Techniques techniques;
    std::span<const int> mirror_partner;
    std::optional<Selection> known_plan;
    int width = 1;  ///< How many jobs may be under way at once.
    double memory_bytes = 0;
    std::function<void(const std::string&)> note;
    bool follows = false;  ///< It has no root of its own, and works on the nodes that another rank gives it.
  };
  Tree(const Problem& problem, Settings settings, Frontier resumed = {});

  /// Nothing where all that is left waits for running jobs. `work_left` is what the solve can still expect to do.
  std::optional<Job> next_job(double cutoff, double work_left);
  /// Of the next job, where that is far more than a usual one's.
  double next_work() const { return root_ && !finishing_ ? root_->next_work() : 0; }
  /// Whether a running job has work for threads that are left idle.
  bool uses_idle_threads() const;

  /// No plan below the cutoff has a lower penalty; infinite once none is left.
  double bound() const;
  /// Whether the tree is expected to be finished within the limits.
  bool finishing(double cutoff) const;
  /// Null until the first job has ended.
  const ProofData* data() const { return root_ ? data_.get() : nullptr; }
  const Guidance& guidance() const { return guidance_; }
  double critical_path_seconds() const { return critical_path_seconds_; }

  /// The nodes that wait, and those that running jobs were given.
  Frontier frontier() const;
  double cap() const { return cap_; }
  int waiting_nodes() const { return static_cast<int>(open_.size()); }
  /// Takes out up to `count` of the best nodes, and leaves at least as many as good.
  Frontier give_away(int count);
  /// The cap must be this tree's own, unless it has no nodes.
  void take_in(Frontier given);
  /// The lowest bound of the nodes that other ranks hold; infinite for none.
  void set_bound_elsewhere(double bound) { bound_elsewhere_ = bound; }

 private:
  Job preparation_job(double work_left);
  Job planting_job(double work_left);
  std::optional<Job> root_job();
  Job nodes_job(double cutoff, double work_left);
  /// Numbers the job, and has it count for the critical path.
  Job in_sequence(Job job, std::int64_t after, double path_seconds);
  void keep(Node node, const JobContext& context, std::int64_t job);
  NodeOrder node_order() const;
  double state_bytes_allowed() const;
  bool dives_to_keep_states(double cutoff) const;
  double affordable_work(double work, double pair_steps) const;

  const Problem& problem_;
  Settings settings_;
  bool preparing_ = false;
  bool planting_ = false;
  std::unique_ptr<const ProofData> data_;
  std::optional<PairCost> pair_cost_;
  std::optional<RootBounds> root_;
  TreeKnowledge knowledge_;
  Guidance guidance_;

  NodeQueue open_;
  std::map<std::int64_t, std::vector<Node>> running_;  ///< By job.
  double proved_;
  double cap_;
  double bound_elsewhere_ = std::numeric_limits<double>::infinity();
  double pass_work_ = 0;
  std::shared_ptr<const std::vector<int>> pass_order_;

  double node_bytes_allowed_ = 0;
  double node_work_ = 0;
  double root_work_ = 0;
  double critical_path_seconds_ = 0;
  std::int64_t jobs_ = 0;
  std::int64_t last_root_job_ = 0;
  double root_path_seconds_ = 0;
  bool finishing_ = false;
  bool hit_memory_limit_ = false;
};

}  // namespace seedplan
