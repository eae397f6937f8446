#pragma once

#include <optional>
#include <stop_token>

#include "solver/runtime/scheduler.hpp"
#include "solver/search/plan_search.hpp"
#include "solver/sharing/shared_proof.hpp"
#include "solver/solve.hpp"
#include "solver/tree/tree.hpp"
#include "solver/work_shares.hpp"

namespace seedplan {

/// Shares the threads between the search for plans and the proof, keeps the best plan, and watches the limits.
class Coordinator : public TaskSource {
 public:
  Coordinator(const Problem& problem, const SolveOptions& options, const SolveControl& control, int threads);

  std::unique_ptr<Task> next_task() override;
  void commit(Task& task) override;
  bool done() const override { return ending_.has_value(); }
  bool keeps_late_results() const override;
  void abandon() override { stop_.request_stop(); }

  Plan result(std::vector<ThreadStats> threads);

 private:
  struct ForwardStop {
    std::stop_source* source;
    void operator()() const { source->request_stop(); }
  };

  void take_starts();
  void prepare_search(double& memory_bytes);
  void prepare(Frontier resumed);
  std::unique_ptr<Task> choose_task();
  double work_left() const;
  std::optional<Job> search_job(double budget);
  std::unique_ptr<Task> task_for(Job job, WorkShares::Account& account);
  Effort effort() const;
  std::int64_t nodes() const { return tally_.nodes + (shared_ ? shared_->other_nodes() : 0); }
  bool follows() const { return shared_ && shared_->follows(); }
  void note(const std::string& text) const;
  double bound() const;
  void check_limits();
  void report(bool first = false);

  const Problem& problem_;
  const SolveOptions& options_;
  const SolveControl& control_;
  int threads_;
  std::stop_source stop_;
  std::stop_callback<ForwardStop> forward_stop_;
  Deadline deadline_;
  Incumbent incumbent_;
  std::vector<int> mirror_partner_;
  std::optional<SearchMatrix> search_matrix_;
  std::optional<PlanSearch> search_;
  std::optional<Tree> tree_;

  std::optional<SharedProof> shared_;

  WorkShares work_;
  int running_jobs_ = 0;
  double busy_seconds_ = 0;
  Tally tally_;
  std::optional<Status> ending_;
  double reported_seconds_ = 0;
  double reported_bound_ = 0;
  double reported_penalty_ = 0;
  double resumed_bound_ = 0;
};

}  // namespace seedplan
