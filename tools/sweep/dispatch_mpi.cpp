#include <cstdint>
#include <cstdlib>
#include <string>

#include "brachy/base/errors.hpp"
#include "tools/sweep/dispatch.hpp"

#ifdef SEEDPLAN_WITH_MPI
#include <mpi.h>
#endif

namespace seedplan {

bool launched_by_mpi() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

#ifdef SEEDPLAN_WITH_MPI

namespace {

// The first rank sends another a run's number, and gets back the row's state in one byte followed by its text.
constexpr int kCoordinator = 0;
constexpr int kMessageTag = 0;
constexpr std::int64_t kNoRun = -1;

std::optional<MPI_Status> waiting_message(int source) {
  int arrived = 0;
  MPI_Status status;
  MPI_Iprobe(source, kMessageTag, MPI_COMM_WORLD, &arrived, &status);
  return arrived ? std::optional(status) : std::nullopt;
}

SweepRow receive_row(const MPI_Status& status) {
  int size = 0;
  MPI_Get_count(&status, MPI_CHAR, &size);
  std::string message(size, '\0');
  MPI_Recv(message.data(), size, MPI_CHAR, status.MPI_SOURCE, kMessageTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return {static_cast<SweepRow::State>(message.at(0)), message.substr(1)};
}

void coordinate_ranks(const Workload& work, int ranks) {
  RunQueue queue(work, 1);
  std::vector<std::int64_t> assigned(ranks, kNoRun);
  const auto assign = [&](int rank) {
    const auto index = queue.take();
    assigned[rank] = index ? static_cast<std::int64_t>(*index) : kNoRun;
    MPI_Send(&assigned[rank], 1, MPI_INT64_T, rank, kMessageTag, MPI_COMM_WORLD);
  };
  for (int rank = 1; rank < ranks; ++rank) assign(rank);
  while (queue.record_finished()) {
    if (const auto status = waiting_message(MPI_ANY_SOURCE)) {
      queue.finish(assigned[status->MPI_SOURCE], receive_row(*status));
      assign(status->MPI_SOURCE);
    } else {
      pause_between_polls();
    }
  }
}

void serve_coordinator(const Workload& work) {
  while (true) {
    while (!waiting_message(kCoordinator)) pause_between_polls();
    std::int64_t index = kNoRun;
    MPI_Recv(&index, 1, MPI_INT64_T, kCoordinator, kMessageTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (index == kNoRun) return;
    const SweepRow row = work.perform(index, work.stop);
    const std::string message = static_cast<char>(row.state) + row.text;
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_CHAR, kCoordinator, kMessageTag, MPI_COMM_WORLD);
  }
}

}  // namespace

bool dispatch_over_mpi(const Workload& work) {
  int provided = 0;
  int rank = 0;
  int ranks = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (rank == kCoordinator) {
    coordinate_ranks(work, ranks);
  } else {
    serve_coordinator(work);
  }
  // Not reached after an exception: the launcher then ends the other ranks, for which this would wait.
  MPI_Finalize();
  return rank == kCoordinator;
}

#else

bool dispatch_over_mpi(const Workload& /*work*/) {
  throw InputError("this seedplan was built without MPI: install libopenmpi-dev and build it again, or run it alone");
}

#endif

}  // namespace seedplan
