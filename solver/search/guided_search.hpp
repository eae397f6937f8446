#pragma once

#include "brachy/base/random.hpp"
#include "solver/runtime/job.hpp"
#include "solver/tree/nodes/proof_data.hpp"

namespace seedplan {

/// Rounds a quarter of the fractional seeds at a time by dose, and solves the clipped relaxation again in between.
Selection dive(const ProofData& data, std::span<const float> values, JobContext& context);

/// Keeps the best plan's seeds outside some columns, and searches those by branch-and-bound for about `work`.
/// Returns whether the search was complete.
bool search_subtree(const ProofData& data, std::span<const int> open_columns, double work, JobContext& context);

}  // namespace seedplan
