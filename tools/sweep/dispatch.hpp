#pragma once

#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>
#include <utility>
#include <vector>

#include "tools/cli/mpi_cluster.hpp"
#include "tools/sweep/sweep_row.hpp"

namespace seedplan {

/// Numbered runs to be shared out.
struct Workload {
  std::size_t count = 0;
  std::stop_token stop;
  /// Called on any thread of any rank. It must not throw.
  std::function<SweepRow(std::size_t, const std::stop_token&)> perform;
  /// Called for each run that was started, on the thread that called dispatch() and in the first rank only.
  std::function<void(std::size_t, SweepRow)> record;
  /// Called like `record`, at the end and as soon as a stop is requested: mpirun kills its ranks a second after that.
  std::function<void()> save;
};

/// Hands out a workload's runs, in order, to its own threads and to whoever else asks.
class RunQueue {
 public:
  RunQueue(const Workload& work, int threads);
  /// Stops the runs that are under way.
  ~RunQueue();

  /// Nothing once all are handed out or a stop is requested. Any thread may call it.
  std::optional<std::size_t> take();
  void finish(std::size_t index, SweepRow row);
  /// Records the finished runs. Returns false once no more will come.
  bool record_finished();

 private:
  const Workload& work_;
  std::stop_source stop_;
  std::mutex mutex_;
  std::size_t next_ = 0;
  std::size_t under_way_ = 0;
  bool has_seen_stop_ = false;
  std::vector<std::pair<std::size_t, SweepRow>> finished_;
  std::vector<std::jthread> threads_;  // Last, so that they end before the rest.
};

/// Sleeps for a moment. Waiting ranks poll, because MPI's own waiting keeps a core busy.
void pause_between_polls();

void dispatch_locally(const Workload& work, int threads);

/// Every rank runs one job at a time. Returns whether this is the first rank.
/// Throws InputError in a build without MPI.
bool dispatch_over_mpi(const Workload& work);

}  // namespace seedplan
