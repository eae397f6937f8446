#pragma once

#include <memory>

#include "solver/runtime/control.hpp"

namespace seedplan {

/// Whether mpirun or srun started this process as one of several.
bool launched_by_mpi();

/// Starts MPI, which ends when the result is destroyed. Call it once. Throws InputError in a build without MPI.
std::unique_ptr<Cluster> join_mpi_cluster();

}  // namespace seedplan
