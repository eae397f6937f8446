#include "brachy/base/machine.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <new>
#include <sstream>

#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

/// A positive number in a cgroup's file. Such files say "max" or -1 for no limit.
std::optional<double> cgroup_number(const std::string& path, int words_before = 0) {
  std::ifstream file(path);
  std::string word;
  for (int i = 0; i <= words_before; ++i) {
    if (!(file >> word)) return std::nullopt;
  }
  const std::optional<double> number = parse_number(word);
  return number > 0.0 ? number : std::nullopt;
}

void tighten_limit(std::optional<double>& limit, std::optional<double> other) {
  if (other) limit = std::min(*other, limit.value_or(*other));
}

void add_cgroup(const std::string& folder, CgroupLimits& limits) {
  const auto add_quota = [&](std::optional<double> quota, std::optional<double> period) {
    if (quota && period) tighten_limit(limits.cores, *quota / *period);
  };
  add_quota(cgroup_number(folder + "/cpu.max"), cgroup_number(folder + "/cpu.max", 1));
  add_quota(cgroup_number(folder + "/cpu.cfs_quota_us"), cgroup_number(folder + "/cpu.cfs_period_us"));
  for (const char* name : {"/memory.max", "/memory.high", "/memory.limit_in_bytes"}) {
    constexpr double kUnlimitedBytes = 0x1p60;  // Version 1 writes no limit as a huge one.
    const std::optional<double> bytes = cgroup_number(folder + name);
    if (bytes < kUnlimitedBytes) tighten_limit(limits.memory_bytes, bytes);
  }
}

const CgroupLimits& own_cgroup_limits() {
  static const CgroupLimits kLimits = cgroup_limits();
  return kLimits;
}

int count_in_environment(const char* name) {
  const char* text = std::getenv(name);
  int count = 0;
  if (text != nullptr) std::istringstream(text) >> count;
  return count;
}

/// Slurm lists the tasks of all nodes, as in "4(x2),3" for 4, 4 and 3.
int slurm_tasks_on_this_node() {
  const char* list = std::getenv("SLURM_STEP_TASKS_PER_NODE");
  if (list == nullptr) return 0;
  int nodes_before = std::max(count_in_environment("SLURM_NODEID"), 0);
  std::istringstream entries(list);
  for (std::string entry; std::getline(entries, entry, ',');) {
    int tasks = 0;
    int nodes = 1;
    std::istringstream(entry) >> tasks;
    if (const std::size_t at = entry.find('x'); at != std::string::npos)
      std::istringstream(entry.substr(at + 1)) >> nodes;
    if (nodes_before < nodes) return tasks;
    nodes_before -= std::max(nodes, 0);
  }
  return 0;
}

}  // namespace

CgroupLimits cgroup_limits(const std::string& root) {
  CgroupLimits limits;
  std::ifstream groups(root + "/proc/self/cgroup");
  // Each line is "number:controllers:path", without controllers in version 2.
  for (std::string number, controllers, path;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);) {
    const auto has = [&](const char* name) { return ("," + controllers + ",").find(name) != std::string::npos; };
    if (!controllers.empty() && !has(",cpu,") && !has(",memory,")) continue;
    if (path == "/") path.clear();
    const std::string mount = root + "/sys/fs/cgroup/" + controllers;
    // A container may see its own group at the mount point, under a path that only the host has.
    for (; path.find('/') != std::string::npos; path.erase(path.rfind('/'))) add_cgroup(mount + path, limits);
    add_cgroup(mount, limits);
  }
  return limits;
}

int usable_cores(int offered) {
  const double quota = std::ceil(own_cgroup_limits().cores.value_or(offered));
  return static_cast<int>(std::min<double>(offered, quota));
}

double machine_memory_bytes() {
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(installed, own_cgroup_limits().memory_bytes.value_or(installed));
}

std::shared_ptr<double[]> allocate_matrix(std::size_t values) {
  constexpr std::size_t kHugePage = 2 << 20;
  const std::size_t bytes = values * sizeof(double);
  const std::align_val_t alignment{bytes >= kHugePage ? kHugePage : alignof(std::max_align_t)};
  void* memory = ::operator new(bytes, alignment);
#ifdef MADV_HUGEPAGE
  if (bytes >= kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return {static_cast<double*>(memory), [alignment](double* matrix) { ::operator delete(matrix, alignment); }};
}

int local_rank_count() {
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE",
                           "PALS_LOCAL_SIZE", "PMI_LOCAL_SIZE"}) {
    if (const int count = count_in_environment(name); count > 0) return count;
  }
  return std::max(slurm_tasks_on_this_node(), 1);
}

}  // namespace seedplan
