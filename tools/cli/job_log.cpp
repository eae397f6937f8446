#include "tools/cli/job_log.hpp"

#include <fmt/format.h>

#include "brachy/io/text/output_file.hpp"

namespace seedplan {

void write_job_log(const std::string& path, int rank, const std::vector<JobRecord>& jobs) {
  OutputFile file(rank == 0 ? path : fmt::format("{}.{}", path, rank));
  file.write("rank,thread,kind,number,after,start_seconds,seconds,nodes\n");
  for (const JobRecord& job : jobs) {
    file.write(fmt::format("{},{},{},{},{},{:.6f},{:.6f},{}\n", rank, job.thread, job.kind, job.number, job.after,
                           job.start_seconds, job.seconds, job.nodes));
  }
  file.commit();
}

}  // namespace seedplan
