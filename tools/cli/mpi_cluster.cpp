#include "tools/cli/mpi_cluster.hpp"

#include <cstdlib>
#include <exception>
#include <list>
#include <string>
#include <string_view>
#include <utility>

#include "brachy/base/errors.hpp"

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

class MpiCluster : public Cluster {
 public:
  MpiCluster() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw InputError("this MPI library cannot be called from several threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  }

  // After an exception the launcher ends the other ranks, for which this would wait.
  ~MpiCluster() override {
    if (std::uncaught_exceptions() > 0) return;
    for (Sending& sending : sendings_) MPI_Wait(&sending.request, MPI_STATUS_IGNORE);
    MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int ranks() const override { return ranks_; }

  void send(int to, std::string text) override {
    Sending& sending = sendings_.emplace_back(Sending{std::move(text)});
    MPI_Isend(sending.text.data(), static_cast<int>(sending.text.size()), MPI_CHAR, to, kTag, MPI_COMM_WORLD,
              &sending.request);
  }

  std::optional<Message> receive() override {
    sendings_.remove_if([](Sending& sending) {
      int done = 0;
      MPI_Test(&sending.request, &done, MPI_STATUS_IGNORE);
      return done != 0;
    });
    int arrived = 0;
    MPI_Status status;
    // The first probe may only move a message into view.
    for (int tries = 0; tries < 2 && arrived == 0; ++tries)
      MPI_Iprobe(MPI_ANY_SOURCE, kTag, MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) return std::nullopt;
    int size = 0;
    MPI_Get_count(&status, MPI_CHAR, &size);
    Message message{status.MPI_SOURCE, std::string(size, '\0')};
    MPI_Recv(message.text.data(), size, MPI_CHAR, message.from, kTag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return message;
  }

 private:
  static constexpr int kTag = 0;
  struct Sending {
    std::string text;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  int rank_ = 0;
  int ranks_ = 1;
  std::list<Sending> sendings_;
};

}  // namespace

std::unique_ptr<Cluster> join_mpi_cluster() { return std::make_unique<MpiCluster>(); }

#else

std::unique_ptr<Cluster> join_mpi_cluster() {
  throw InputError("this seedplan was built without MPI: install libopenmpi-dev and build it again, or run it alone");
}

#endif

}  // namespace seedplan
