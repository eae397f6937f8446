#pragma once

#include <span>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/needles.hpp"

namespace seedplan {

struct SeedChange {
  enum class Kind { kept, added, removed };
  Kind kind = Kind::kept;
  PlacedSeed seed;
};

/// Every seed of either list, needle by needle. A seed that changes its type is removed and added.
std::vector<SeedChange> seed_changes(std::span<const PlacedSeed> before, std::span<const PlacedSeed> after);

/// Whether two needles' seeds, each listed from the tip, have the same types and gaps.
bool are_loaded_alike(std::span<const PlacedSeed> a, std::span<const PlacedSeed> b);

struct NeedleChange {
  enum class Kind {
    kept,
    moved,     ///< As it was loaded, to another hole or depth.
    reloaded,  ///< Other seeds for the same hole.
    dropped,
    added,
  };
  Kind kind = Kind::kept;
  LoadedNeedle before;  ///< Without seeds for one that is added.
  LoadedNeedle after;   ///< Without seeds for one that is dropped.
};

/// Every needle of either plan, in the order of the kinds. Where none may be reloaded, one is dropped and one added.
std::vector<NeedleChange> needle_changes(std::span<const SeedChange> changes, bool may_reload = true);

}  // namespace seedplan
