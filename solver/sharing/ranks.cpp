#include "solver/sharing/ranks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <limits>
#include <sstream>
#include <thread>
#include <utility>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

constexpr double kSecondsBetweenRankReports = 0.2;
constexpr double kSecondsBetweenRequests = 0.005;
// A rank that has not answered by then is taken for lost; the leader's copy of its nodes stands in for it.
constexpr double kSecondsToWaitAtTheEnd = 10;
constexpr int kMostNodesInAGrant = 256;

// The line before a message's snapshot.
struct Envelope {
  int last = 0;     ///< Nothing follows from this sender.
  int answers = 0;  ///< How many answers the follower has had.
  int wanted = 0;   ///< Nodes that the sender asks for.
  int given = 0;    ///< So many of a follower's last nodes are now the leader's.
  int waiting = 0;  ///< Of a follower's nodes, those that no job has.
  RankStats stats;
};

class Exchange : public RankExchange {
 protected:
  explicit Exchange(const RankState& state) : state_(state) {}

  void send(int to, const Envelope& e, Frontier frontier) const {
    state_.cluster.send(to, fmt::format("{} {} {} {} {} {} {}\n", e.last, e.answers, e.wanted, e.given, e.waiting,
                                        e.stats.nodes, e.stats.busy_seconds) +
                                state_.codec.encode({state_.incumbent.plan().selection, {}, std::move(frontier)}));
  }

  // The sender may have pruned by its plan, so that is taken before its nodes are.
  std::pair<Envelope, Frontier> open(const Cluster::Message& message) const {
    const std::size_t line_end = message.text.find('\n');
    Envelope e;
    std::istringstream(message.text.substr(0, line_end)) >> e.last >> e.answers >> e.wanted >> e.given >> e.waiting >>
        e.stats.nodes >> e.stats.busy_seconds;
    try {
      Snapshot snapshot = state_.codec.decode(std::string_view(message.text).substr(line_end + 1));
      WorkMeter meter;
      state_.incumbent.offer(std::move(snapshot.plan), "another rank", meter);
      return {e, std::move(snapshot.frontier)};
    } catch (const InputError& error) {
      throw InputError(fmt::format("rank {} does not have the same input as rank {} ({})", message.from,
                                   state_.cluster.rank(), error.what()));
    }
  }

  // Each thread should find a node waiting when its job ends. No more are asked for: a node travels without its start.
  int shortfall() const {
    if (state_.tree == nullptr || state_.tree->data() == nullptr) return 0;
    return std::max(state_.threads - state_.tree->waiting_nodes(), 0);
  }

  // A fair share where there are plenty, so that a rank need not ask again soon.
  Frontier give(int wanted) const {
    if (state_.tree == nullptr || wanted == 0) return {};
    const int waiting = state_.tree->waiting_nodes();
    return state_.tree->give_away(std::min(std::max(wanted, waiting / state_.cluster.ranks()), kMostNodesInAGrant));
  }

  template <class Done, class Read>
  void read_until(Done done, Read read) const {
    for (const Clock::time_point began = Clock::now(); !done() && seconds_since(began) < kSecondsToWaitAtTheEnd;) {
      const std::optional<Cluster::Message> message = state_.cluster.receive();
      message ? read(*message) : std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  RankState state_;
};

class Leader : public Exchange {
 public:
  explicit Leader(const RankState& state) : Exchange(state), followers_(state.cluster.ranks() - 1) {}

  bool poll(const RankStats& /*own*/) override {
    while (const std::optional<Cluster::Message> message = state_.cluster.receive()) read(*message, true);
    return true;
  }

  void finish(const RankStats& /*own*/) override {
    for (int rank = 1; rank < state_.cluster.ranks(); ++rank) send(rank, {.last = 1}, {});
    read_until([&] { return std::ranges::all_of(followers_, &Ledger::ended); },
               [&](const Cluster::Message& message) { read(message, false); });
  }

  void add_nodes_elsewhere(Frontier& frontier) const override {
    for (const Ledger& ledger : followers_) {
      for (const auto* nodes : {&ledger.held, &ledger.granted})
        frontier.nodes.insert(frontier.nodes.end(), nodes->begin(), nodes->end());
    }
  }

  std::vector<RankStats> other_ranks() const override {
    std::vector<RankStats> stats;
    for (const Ledger& ledger : followers_) stats.push_back(ledger.stats);
    return stats;
  }

 private:
  struct Ledger {
    std::vector<Node> held;     ///< As of its last report.
    std::vector<Node> granted;  ///< In the answer to that report.
    double lowest = std::numeric_limits<double>::infinity();
    int answers = 0;
    RankStats stats;
    bool ended = false;
  };

  void read(const Cluster::Message& message, bool answering) {
    auto [envelope, frontier] = open(message);
    Ledger& ledger = followers_.at(message.from - 1);
    ledger.stats = envelope.stats;
    ledger.ended = envelope.last != 0;
    ledger.held = std::move(frontier.nodes);
    // A follower that has stopped may not have seen the last answer, and gives all its nodes back.
    if (envelope.answers < ledger.answers)
      ledger.held.insert(ledger.held.end(), ledger.granted.begin(), ledger.granted.end());
    ledger.granted.clear();
    const auto returned = ledger.ended ? ledger.held.begin() : ledger.held.end() - envelope.given;
    if (state_.tree != nullptr) state_.tree->take_in({{returned, ledger.held.end()}, 0, state_.tree->cap()});
    ledger.held.erase(returned, ledger.held.end());
    if (answering && !ledger.ended) answer(message.from, envelope, ledger);
    ledger.lowest = std::numeric_limits<double>::infinity();
    for (const auto* nodes : {&ledger.held, &ledger.granted}) {
      for (const Node& node : *nodes) ledger.lowest = std::min(ledger.lowest, node.bound);
    }
    if (state_.tree != nullptr)
      state_.tree->set_bound_elsewhere(std::ranges::min_element(followers_, {}, &Ledger::lowest)->lowest);
  }

  void answer(int rank, const Envelope& report, Ledger& ledger) {
    Frontier grant = give(report.wanted);
    ledger.granted = grant.nodes;
    ++ledger.answers;
    send(rank, {.wanted = report.waiting > state_.threads ? shortfall() : 0}, std::move(grant));
  }

  std::vector<Ledger> followers_;
};

class Follower : public Exchange {
 public:
  explicit Follower(const RankState& state) : Exchange(state) {}

  bool poll(const RankStats& own) override {
    while (const std::optional<Cluster::Message> message = state_.cluster.receive()) read(*message);
    const bool urgent = shortfall() > 0 || asked_for_ > 0 || state_.incumbent.plan().penalty < reported_penalty_;
    const double pause = std::max(urgent ? kSecondsBetweenRequests : kSecondsBetweenRankReports, 20 * report_seconds_);
    if (!told_to_stop_ && answers_ == reports_ && seconds_since(reported_) >= pause) report(own, false);
    return !told_to_stop_;
  }

  void finish(const RankStats& own) override {
    report(own, true);
    read_until([&] { return told_to_stop_; }, [&](const Cluster::Message& message) { read(message); });
  }

 private:
  void read(const Cluster::Message& message) {
    auto [envelope, grant] = open(message);
    told_to_stop_ |= envelope.last != 0;
    if (envelope.last != 0) return;
    ++answers_;
    asked_for_ = envelope.wanted;
    if (state_.tree != nullptr) state_.tree->take_in(std::move(grant));
  }

  void report(const RankStats& own, bool last) {
    reported_ = Clock::now();
    reported_penalty_ = state_.incumbent.plan().penalty;
    ++reports_;
    const Frontier given = give(std::exchange(asked_for_, 0));
    Frontier all = state_.tree != nullptr ? state_.tree->frontier() : Frontier{};
    all.nodes.insert(all.nodes.end(), given.nodes.begin(), given.nodes.end());
    const int waiting = state_.tree != nullptr ? state_.tree->waiting_nodes() : 0;
    const int wanted = given.nodes.empty() ? shortfall() : 0;
    send(0, {last ? 1 : 0, answers_, wanted, static_cast<int>(given.nodes.size()), waiting, own}, std::move(all));
    report_seconds_ = seconds_since(reported_);
  }

  int reports_ = 0;
  int answers_ = 0;
  int asked_for_ = 0;
  bool told_to_stop_ = false;
  Clock::time_point reported_ = Clock::now();
  double report_seconds_ = 0;
  double reported_penalty_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::unique_ptr<RankExchange> RankExchange::make(const RankState& state) {
  if (state.cluster.rank() == 0) return std::make_unique<Leader>(state);
  return std::make_unique<Follower>(state);
}

}  // namespace seedplan
