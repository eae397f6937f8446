#include "solver/tree/tree.hpp"

#include <algorithm>
#include <utility>

#include "solver/runtime/steering.hpp"
#include "solver/tree/nodes/propagation.hpp"
#include "solver/tree/planting.hpp"

namespace seedplan {

using namespace steering;

Tree::Tree(const Problem& problem, Settings settings, Frontier resumed)
    : problem_(problem), settings_(std::move(settings)), proved_(resumed.proved), cap_(resumed.cap) {
  take_in(std::move(resumed));
}

double Tree::bound() const {
  double lowest = std::min({open_.lowest_bound(), bound_elsewhere_, cap_});
  for (const auto& [job, nodes] : running_) {
    for (const Node& node : nodes) lowest = std::min(lowest, node.bound);
  }
  return std::max({lowest, proved_, root_ ? root_->bound() : 0});
}

bool Tree::finishing(double cutoff) const {
  return finishing_ || (knowledge_.pairs && bound() > (1 - kFinishingPairGap) * cutoff);
}

bool Tree::uses_idle_threads() const {
  if (!root_ || finishing_) return false;
  return root_->runs_in_parallel() || (knowledge_.pairs && knowledge_.few_nodes && !running_.empty());
}

// Leaves half of the allowance for the allocator's overhead and the dives of the running jobs.
NodeOrder Tree::node_order() const {
  const bool full = static_cast<double>(open_.bytes()) > node_bytes_allowed_ / 2;
  return full ? NodeOrder::depth_first : settings_.techniques.node_order;
}

double Tree::state_bytes_allowed() const { return std::min(node_bytes_allowed_ / 3, kMostPairStateBytes); }

// Near the end every open node must be solved anyway, and a dive does it while the parents' states are still at hand.
bool Tree::dives_to_keep_states(double cutoff) const {
  return knowledge_.pairs && static_cast<double>(open_.bytes()) > 0.75 * state_bytes_allowed() &&
         bound() > (1 - kDivingPairGap) * cutoff;
}

// The pair relaxation settles a subtree in so few nodes that only a tiny one is better left to the cheap bounds.
double Tree::affordable_work(double work, double pair_steps) const {
  return std::min(kOptimism * work, pair_cost_ ? pair_steps * pair_cost_->step_work : kOptimism * work);
}

std::optional<Job> Tree::next_job(double cutoff, double work_left) {
  if (!preparing_) return preparation_job(work_left);
  if (!root_ || planting_) return std::nullopt;
  open_.drop_from(std::min(cutoff, cap_));
  const bool pass_is_over = open_.empty() && running_.empty() && bound_elsewhere_ >= cap_;
  if (pass_is_over && cap_ < cutoff && !settings_.follows) return planting_job(work_left);
  if (!open_.empty()) finishing_ = open_.peek(node_order()).aim == Aim::finish;
  // Without the clipped bound even a tree that can be finished needs the root's relaxations.
  const bool waits = !root_->finished() && (!finishing_ || !settings_.techniques.clipped_bound);
  if (waits || root_work_ + kJobWork + root_->next_work() < kRootShareWhileFinishing * node_work_) {
    if (std::optional<Job> job = root_job(); job || waits) return job;
  }
  if (open_.empty()) return std::nullopt;
  return nodes_job(cutoff, work_left);
}

Job Tree::in_sequence(Job job, std::int64_t after, double path_seconds) {
  job.number = ++jobs_;
  job.after = after;
  job.commit = [this, path_seconds, commit = std::move(job.commit)](const JobContext& context) {
    critical_path_seconds_ = std::max(critical_path_seconds_, path_seconds + context.seconds);
    commit(context);
  };
  return job;
}

Job Tree::preparation_job(double work_left) {
  preparing_ = true;
  struct Prepared {
    std::shared_ptr<Relaxed> point = std::make_shared<Relaxed>();
    double bound = 0;
    bool complete = false;
  };
  const auto prepared = std::make_shared<Prepared>();
  const auto run = [this, prepared](JobContext& context) {
    {
      const Stopwatch stopwatch(context.tally, Component::setup);
      data_ = std::make_unique<const ProofData>(problem_, settings_.techniques, settings_.mirror_partner,
                                                settings_.known_plan, context.meter);
    }
    if (context.meter.interrupted()) return;
    prepared->complete = true;
    Domain domain = data_->root().domain;
    if (!settings_.techniques.clipped_bound || !propagate_rules(problem_.layout(), domain)) return;
    const TreeKnowledge nothing;
    prepared->bound = Relaxer(*data_, nothing, context).solve({domain, Aim::raise_bound}, *prepared->point).bound;
  };
  const auto commit = [this, prepared, work_left](const JobContext& context) {
    if (!prepared->complete) return;
    root_path_seconds_ = context.seconds;
    last_root_job_ = jobs_;
    knowledge_.pseudocosts = data_->empty_pseudocosts();
    if (!prepared->point->values.empty()) guidance_.values = prepared->point;
    const double bytes = settings_.memory_bytes - sizeof(float) * static_cast<double>(data_->clipped.doses.size());
    const RootBounds::Limits limits{bytes, work_left, settings_.width, !settings_.follows && !open_.empty()};
    std::string reason;
    pair_cost_ = RootBounds::pair_cost(problem_, settings_.techniques, limits, reason);
    if (!reason.empty()) settings_.note("the pair relaxation is left out, so the bound will be weaker: " + reason);
    node_bytes_allowed_ = bytes - root_.emplace(*data_, limits, pair_cost_, settings_.note).reserved_bytes();
    proved_ = std::max(proved_, prepared->bound);
    if (settings_.techniques.symmetry) settings_.note("symmetry: " + data_->symmetry.description());
    if (settings_.techniques.region_branching && !pair_cost_)
      settings_.note("near symmetry: " + data_->regions.description);
  };
  return in_sequence({kJobWork, run, commit, "preparation"}, 0, 0);
}

Job Tree::planting_job(double work_left) {
  planting_ = true;
  proved_ = std::max(proved_, cap_);
  const PlantingRequest request{bound(), work_left, affordable_work(work_left, kPairStepsOfATree), pass_work_,
                                pass_order_};
  const auto planted = std::make_shared<std::optional<Planting>>();
  const auto run = [this, planted, request, knowledge = knowledge_](JobContext& context) {
    Planting planting = plant_root(*data_, knowledge, request, context);
    if (!context.meter.interrupted()) *planted = std::move(planting);
  };
  const auto commit = [this, planted, number = jobs_ + 1, before = critical_path_seconds_](const JobContext& context) {
    if (!*planted) return;
    auto& [root, pass] = **planted;
    planting_ = false;
    cap_ = pass.cap;
    pass_work_ = pass.work;
    last_root_job_ = number;
    root_path_seconds_ = before + context.seconds;
    if (!root) return;
    pass_order_ = root->enumeration_order;
    open_.push(std::move(*root));
  };
  return in_sequence({kJobWork, run, commit, "planting"}, jobs_, critical_path_seconds_);
}

std::optional<Job> Tree::root_job() {
  std::optional<Job> job = root_.value().next_job(knowledge_, guidance_);
  if (!job) return job;
  job->commit = [this, number = jobs_ + 1, before = root_path_seconds_,
                 commit = std::move(job->commit)](const JobContext& context) {
    commit(context);
    root_work_ += context.meter.spent();
    last_root_job_ = number;
    root_path_seconds_ = std::max(root_path_seconds_, before + context.seconds);
  };
  return in_sequence(std::move(*job), last_root_job_, root_path_seconds_);
}

Job Tree::nodes_job(double cutoff, double work_left) {
  struct Batch {
    std::vector<Node> nodes;
    TreeKnowledge knowledge;
    std::shared_ptr<const Relaxed> fractional_plan;
  };
  NodeOrder order = node_order();
  if (order != settings_.techniques.node_order && !std::exchange(hit_memory_limit_, true)) {
    settings_.note("the open nodes fill the memory limit; the search goes depth-first while they do");
  }
  if (dives_to_keep_states(cutoff)) order = NodeOrder::depth_first;
  const auto width = static_cast<std::size_t>(settings_.width);
  const std::size_t nodes = open_.size() + running_.size();
  const double affordable = affordable_work(work_left / static_cast<double>(nodes), kPairStepsOfASubtree);
  double budget = open_.size() <= width ? kRampUpWork : kJobWork;
  if (open_.peek(order).enumeration_order && node_work_ > 10 * kLongJobWork) budget *= kLongJobWork / kJobWork;
  knowledge_.few_nodes = root_.value().parallel() && nodes < width;
  auto batch = std::make_shared<Batch>(Batch{{}, knowledge_, {}});
  // Many leftovers are tiny, and a job for each would make the scheduler's lock a per-node one.
  const std::size_t count = finishing_ ? std::clamp<std::size_t>(open_.size() / (4 * width), 1, 16) : 1;
  while (batch->nodes.size() < count) {
    Node& node = batch->nodes.emplace_back(open_.pop(order));
    if (node.made_by > 0) continue;
    node.made_by = last_root_job_;
    node.path_seconds = root_path_seconds_;
  }
  std::ranges::reverse(batch->nodes);
  const std::int64_t number = jobs_ + 1;
  running_[number] = batch->nodes;
  const Node& latest = *std::ranges::max_element(batch->nodes, {}, &Node::path_seconds);
  const bool plunge = order == NodeOrder::depth_first || number % kJobsPerPlunge == 0;

  const auto run = [this, batch, affordable, plunge, cap = cap_](JobContext& context) {
    context.incumbent.cap_cutoff(cap);
    Explorer explorer(*data_, batch->knowledge, affordable, "tree", context);
    batch->nodes = explorer.explore(std::move(batch->nodes), plunge);
    batch->knowledge.pseudocosts = explorer.learnt_pseudocosts();
    batch->knowledge.payoff = explorer.measured_payoff();
    batch->fractional_plan = explorer.fractional_plan();
  };
  const auto commit = [this, batch, number](const JobContext& context) {
    running_.erase(number);
    for (Node& node : batch->nodes) keep(std::move(node), context, number);
    knowledge_.pseudocosts.add(batch->knowledge.pseudocosts);
    knowledge_.payoff.add(batch->knowledge.payoff);
    if (const auto& point = batch->fractional_plan) {
      point->pairs ? void(guidance_.pairs = point->pairs) : void(guidance_.values = point);
    }
    node_work_ += context.meter.spent();
  };
  return in_sequence({budget, run, commit, "nodes"}, latest.made_by, latest.path_seconds);
}

// A node that loses its pair state starts from the root's, which takes about half as many steps again.
void Tree::keep(Node node, const JobContext& context, std::int64_t job) {
  node.path_seconds += context.seconds;
  node.made_by = job;
  const bool full = static_cast<double>(open_.bytes() + node.bytes()) > state_bytes_allowed();
  if (full && node.start && node.start->pairs && !node.start->unfinished) node.start = nullptr;
  open_.push(std::move(node));
}

Frontier Tree::frontier() const {
  Frontier all{open_.nodes(), bound(), cap_};
  for (const auto& [job, nodes] : running_) all.nodes.insert(all.nodes.end(), nodes.begin(), nodes.end());
  return all;
}

Frontier Tree::give_away(int count) {
  Frontier given{{}, 0, cap_};
  std::vector<Node> kept;
  // A running job's node counts as one that is kept.
  for (bool keeps = running_.empty(); std::ssize(given.nodes) < count && !open_.empty(); keeps = !keeps) {
    (keeps ? kept : given.nodes).push_back(open_.pop(NodeOrder::best_bound));
  }
  for (Node& node : kept) open_.push(std::move(node));
  return given;
}

void Tree::take_in(Frontier given) {
  if (!given.nodes.empty()) cap_ = given.cap;
  for (Node& node : given.nodes) open_.push(std::move(node));
}

}  // namespace seedplan
