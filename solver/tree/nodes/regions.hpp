#pragma once

#include <span>
#include <string>
#include <vector>

#include "brachy/problem/layout.hpp"

namespace seedplan {

/// Sets of nearly interchangeable columns. Forbidding one position only moves its seed next door; limiting the
/// count of a whole region cannot be dodged in that way.
struct Regions {
  Regions(const Layout& layout, std::span<const int> mirror_partner);

  std::vector<int> all_columns;
  std::vector<std::vector<int>> sets;
  std::string description;
};

}  // namespace seedplan
