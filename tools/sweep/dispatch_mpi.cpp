#include <optional>
#include <string>
#include <vector>

#include "tools/cli/mpi_cluster.hpp"
#include "tools/sweep/dispatch.hpp"

namespace seedplan {
namespace {

// The first rank sends another a run's number, or nothing once all are handed out. It gets back the row's state in one
// byte followed by its text.
void coordinate_ranks(const Workload& work, Cluster& cluster) {
  RunQueue queue(work, 1);
  std::vector<std::optional<std::size_t>> assigned(cluster.ranks());
  const auto assign = [&](int rank) {
    const std::optional<std::size_t> index = assigned[rank] = queue.take();
    cluster.send(rank, index ? std::to_string(*index) : "");
  };
  for (int rank = 1; rank < cluster.ranks(); ++rank) assign(rank);
  while (queue.record_finished()) {
    if (const auto row = cluster.receive()) {
      queue.finish(assigned[row->from].value(), {static_cast<SweepRow::State>(row->text.at(0)), row->text.substr(1)});
      assign(row->from);
    } else {
      pause_between_polls();
    }
  }
}

void serve_coordinator(const Workload& work, Cluster& cluster) {
  for (;; pause_between_polls()) {
    const auto order = cluster.receive();
    if (!order) continue;
    if (order->text.empty()) return;
    const SweepRow row = work.perform(std::stoul(order->text), work.stop);
    cluster.send(0, static_cast<char>(row.state) + row.text);
  }
}

}  // namespace

bool dispatch_over_mpi(const Workload& work) {
  const std::unique_ptr<Cluster> cluster = join_mpi_cluster();
  const bool leads = cluster->rank() == 0;
  leads ? coordinate_ranks(work, *cluster) : serve_coordinator(work, *cluster);
  return leads;
}

}  // namespace seedplan
