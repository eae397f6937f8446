#include "solver/tree/tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "solver/runtime/steering.hpp"
#include "solver/tree/nodes/propagation.hpp"

namespace seedplan {
namespace {

using namespace steering;

// Building a larger program could not be interrupted in time, and its rounds would take minutes.
constexpr double kLargestLpMatrix = 6e6;
// The pool's rows and cuts, and two programs by columns.
constexpr double kLpBytesPerEntry = 48;

double matrix_entries(const Problem& problem) { return static_cast<double>(problem.points()) * problem.columns(); }

}  // namespace

Tree::Tree(const Problem& problem, Settings settings) : problem_(problem), settings_(std::move(settings)) {
  node_bytes_allowed_ = settings_.memory_bytes - sizeof(float) * matrix_entries(problem);
  if (lp_fits()) node_bytes_allowed_ -= kLpBytesPerEntry * matrix_entries(problem);
}

bool Tree::lp_fits() const {
  return settings_.techniques.lp != LpMethod::off && problem_.objective().traits().has_linear_model &&
         matrix_entries(problem_) <= kLargestLpMatrix &&
         (kLpBytesPerEntry + sizeof(float)) * matrix_entries(problem_) < 0.9 * settings_.memory_bytes;
}

double Tree::bound() const {
  if (!prepared_) return 0;
  double lowest = open_.lowest_bound();
  if (!running_bounds_.empty()) lowest = std::min(lowest, *running_bounds_.begin());
  return std::max(lowest, root_bound_);
}

// Leaves half of the allowance for the allocator's overhead and the dives of the running jobs.
NodeOrder Tree::node_order() const {
  const bool full = static_cast<double>(open_.bytes()) > node_bytes_allowed_ / 2;
  return full ? NodeOrder::depth_first : settings_.techniques.node_order;
}

std::optional<Job> Tree::next_job(double cutoff, double work_left) {
  if (!preparing_) return preparation_job(work_left);
  if (!prepared_) return std::nullopt;
  open_.drop_from(cutoff);
  const bool cutting = cuts_ && !cuts_->finished();
  // Without the clipped bound even a tree that can be finished needs the LP.
  const bool waits_for_cuts = cutting && (!finishing_ || !settings_.techniques.clipped_bound);
  if (waits_for_cuts || (cutting && cuts_work_ + kJobWork < kCutsShareWhileFinishing * node_work_)) {
    if (std::optional<Job> job = cuts_job(); job || waits_for_cuts) return job;
  }
  if (open_.empty()) return std::nullopt;
  return nodes_job(work_left);
}

Job Tree::preparation_job(double work_left) {
  preparing_ = true;
  auto root = std::make_shared<std::optional<Node>>();
  auto point = std::make_shared<Relaxed>();
  const auto run = [this, root, point, work_left](JobContext& context) {
    {
      const Stopwatch stopwatch(context.tally, Component::setup);
      data_ = std::make_unique<const ProofData>(problem_, settings_.techniques, settings_.mirror_partner,
                                                settings_.known_plan, context.meter);
    }
    if (context.meter.interrupted()) return;
    Node& node = root->emplace(data_->root());
    knowledge_.pseudocosts = data_->empty_pseudocosts();
    if (!propagate_rules(problem_.layout(), node.domain)) return;
    if (settings_.techniques.clipped_bound) {
      node.bound = Relaxer(*data_, knowledge_, context).solve({node.domain, Aim::raise_bound}, *point).bound;
    }
    Explorer(*data_, knowledge_, kOptimism * work_left, "tree", context).choose_aim(node);
    node.least_work = 0;  // A better plan may yet bring the tree within reach.
  };
  const auto commit = [this, root, point](const JobContext& context) {
    if (!*root) return;
    critical_path_seconds_ = (*root)->path_seconds = context.seconds;
    prepared_ = true;
    finishing_ = (*root)->aim == Aim::finish;
    open_.push(std::move(**root));
    if (!point->values.empty()) guidance_.values = point;
    if (lp_fits()) cuts_.emplace(*data_);
    if (settings_.techniques.symmetry) settings_.note("symmetry: " + data_->symmetry.description());
    if (settings_.techniques.region_branching) settings_.note("near symmetry: " + data_->regions.description);
  };
  return {kJobWork, run, commit};
}

std::optional<Job> Tree::cuts_job() {
  std::optional<Job> job = cuts_.value().next_job();
  if (!job) return job;
  job->commit = [this, commit = std::move(job->commit)](const JobContext& context) {
    commit(context);
    const RootCuts& cuts = cuts_.value();
    cuts_work_ += context.meter.spent();
    root_bound_ = std::max(root_bound_, cuts.bound());
    if (cuts.solution()) guidance_ = {cuts.solution(), guidance_.pairs, cuts.lp(), cuts.solution()};
    if (!cuts.finished()) return;
    knowledge_.lp = cuts.lp();
    knowledge_.lp_start = cuts.solution();
    settings_.note(cuts.description());
  };
  return job;
}

Job Tree::nodes_job(double work_left) {
  struct Batch {
    std::vector<Node> nodes;
    TreeKnowledge knowledge;
    std::shared_ptr<const Relaxed> fractional_plan;
  };
  const NodeOrder order = node_order();
  if (order != settings_.techniques.node_order && !std::exchange(hit_memory_limit_, true)) {
    settings_.note("the open nodes fill the memory limit; the search goes depth-first while they do");
  }
  const auto width = static_cast<std::size_t>(settings_.width);
  const double affordable_work = kOptimism * work_left / static_cast<double>(open_.size() + running_bounds_.size());
  double budget = open_.size() <= width ? kRampUpWork : kJobWork;
  if (open_.peek(order).enumeration_order && node_work_ > 10 * kLongJobWork) budget *= kLongJobWork / kJobWork;
  auto batch = std::make_shared<Batch>(Batch{{}, knowledge_, {}});
  finishing_ = open_.peek(order).aim == Aim::finish;
  // Many leftovers are tiny, and a job for each would make the scheduler's lock a per-node one.
  const std::size_t count = finishing_ ? std::clamp<std::size_t>(open_.size() / (4 * width), 1, 16) : 1;
  while (batch->nodes.size() < count) batch->nodes.push_back(open_.pop(order));
  std::ranges::reverse(batch->nodes);
  const auto running = running_bounds_.insert(std::ranges::min_element(batch->nodes, {}, &Node::bound)->bound);
  const double path_seconds = std::ranges::max_element(batch->nodes, {}, &Node::path_seconds)->path_seconds;
  const bool plunge = order == NodeOrder::depth_first || ++jobs_ % kJobsPerPlunge == 0;

  const auto run = [this, batch, affordable_work, plunge](JobContext& context) {
    Explorer explorer(*data_, batch->knowledge, affordable_work, "tree", context);
    batch->nodes = explorer.explore(std::move(batch->nodes), plunge);
    batch->knowledge.pseudocosts = explorer.learnt_pseudocosts();
    batch->knowledge.payoff = explorer.measured_payoff();
    batch->fractional_plan = explorer.fractional_plan();
  };
  const auto commit = [this, batch, running, path_seconds](const JobContext& context) {
    running_bounds_.erase(running);
    critical_path_seconds_ = std::max(critical_path_seconds_, path_seconds + context.seconds);
    for (Node& node : batch->nodes) {
      node.path_seconds += context.seconds;
      open_.push(std::move(node));
    }
    knowledge_.pseudocosts.add(batch->knowledge.pseudocosts);
    knowledge_.payoff.add(batch->knowledge.payoff);
    if (batch->fractional_plan) guidance_.values = batch->fractional_plan;
    node_work_ += context.meter.spent();
  };
  return {budget, run, commit};
}

}  // namespace seedplan
