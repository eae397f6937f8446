#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/linear/conditional_cover.hpp"

namespace seedplan {

struct CutFamily {
  std::string_view name;
  bool (*applies)(const Problem&);
  /// Finds the cuts about one point that a solution violates. Several threads call it at once.
  std::vector<Row> (*separate)(const ConditionalCovers&, int point, int round, std::span<const float> values,
                               WorkMeter&);
};

std::span<const CutFamily> cut_families();

}  // namespace seedplan
