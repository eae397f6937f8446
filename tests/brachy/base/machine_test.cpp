#include "brachy/base/machine.hpp"

#include <doctest/doctest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>

#include "tests/support/scratch_folder.hpp"

namespace seedplan {
namespace {

using NamedTexts = std::map<std::string, std::string>;

CgroupLimits limits_in_files(const NamedTexts& files) {
  const ScratchFolder folder;
  for (const auto& [name, text] : files) {
    const std::filesystem::path path = folder.path(name);
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  return cgroup_limits(folder.path(""));
}

int ranks_under(const NamedTexts& variables) {
  for (const auto& [name, value] : variables) setenv(name.c_str(), value.c_str(), 1);
  const int ranks = local_rank_count();
  for (const auto& [name, value] : variables) unsetenv(name.c_str());
  return ranks;
}

TEST_CASE("the tightest cgroup on the way up sets each limit") {
  const CgroupLimits limits = limits_in_files({{"proc/self/cgroup", "0::/job/step"},
                                               {"sys/fs/cgroup/job/cpu.max", "250000 100000"},
                                               {"sys/fs/cgroup/job/memory.max", "4000"},
                                               {"sys/fs/cgroup/job/step/cpu.max", "max 100000"},
                                               {"sys/fs/cgroup/job/step/memory.max", "3000"},
                                               {"sys/fs/cgroup/other/memory.max", "1"}});
  CHECK(limits.cores.value_or(0) == 2.5);
  CHECK(limits.memory_bytes.value_or(0) == 3000);
}

TEST_CASE("a container's version 1 cgroup is found at the mount point") {
  const CgroupLimits limits = limits_in_files({{"proc/self/cgroup", "4:memory:/docker/ab\n2:cpu,cpuacct:/docker/ab"},
                                               {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000"},
                                               {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000"},
                                               {"sys/fs/cgroup/memory/memory.limit_in_bytes", "2000"}});
  CHECK(limits.cores.value_or(0) == 0.5);
  CHECK(limits.memory_bytes.value_or(0) == 2000);
}

TEST_CASE("cgroups without limits set none") {
  for (const NamedTexts& files :
       {NamedTexts{}, NamedTexts{{"proc/self/cgroup", "4:memory:/\n2:cpu:/"},
                                 {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1"},
                                 {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"},
                                 {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"}}}) {
    const CgroupLimits limits = limits_in_files(files);
    CHECK(!limits.cores.has_value());
    CHECK(!limits.memory_bytes.has_value());
  }
}

TEST_CASE("each launcher tells how many ranks share the machine") {
  CHECK(ranks_under({{"OMPI_COMM_WORLD_LOCAL_SIZE", "3"}, {"SLURM_STEP_TASKS_PER_NODE", "1(x8)"}}) == 3);
  CHECK(ranks_under({{"MPI_LOCALNRANKS", "5"}}) == 5);
  CHECK(ranks_under({{"SLURM_STEP_TASKS_PER_NODE", "4(x2),3"}, {"SLURM_NODEID", "1"}}) == 4);
  CHECK(ranks_under({{"SLURM_STEP_TASKS_PER_NODE", "4(x2),3"}, {"SLURM_NODEID", "2"}}) == 3);
  CHECK(ranks_under({{"SLURM_STEP_TASKS_PER_NODE", "many"}}) == 1);
}

}  // namespace
}  // namespace seedplan
