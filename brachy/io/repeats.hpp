#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "brachy/base/vec3.hpp"
#include "brachy/io/plan_file.hpp"

namespace seedplan {

struct RepeatedPlace {
  std::size_t first = 0;
  std::size_t again = 0;
};

/// The places of a list that round to the same 0.01 mm as an earlier one, in the list's order.
std::vector<RepeatedPlace> repeated_places(std::span<const Vec3> places_mm);

/// The first seed with the coordinates of an earlier one or, where it has none, with its position.
std::optional<RepeatedPlace> repeated_seed(std::span<const SavedSeed> seeds);

}  // namespace seedplan
