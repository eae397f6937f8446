#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

namespace seedplan {

/// What the process's control groups allow it, as in a container or a Slurm job. Absent where they set no limit.
struct CgroupLimits {
  std::optional<double> cores;
  std::optional<double> memory_bytes;
};

/// The tightest limits of its own groups and those above them, in cgroup v1 or v2. `root` goes before /proc and /sys.
CgroupLimits cgroup_limits(const std::string& root = "");

/// The cores that the scheduler offers, or fewer under a cgroup's quota.
int usable_cores(int offered);

/// The installed memory, or less under a cgroup's limit.
double machine_memory_bytes();

/// Uninitialised, and in huge pages where the system offers them: touching small ones first takes as long as filling
/// them.
std::shared_ptr<double[]> allocate_matrix(std::size_t values);

/// How many ranks of an MPI run share this machine, as Open MPI, MPICH, MVAPICH, Cray's launchers or Slurm tell it.
/// It is 1 without a launcher.
int local_rank_count();

}  // namespace seedplan
