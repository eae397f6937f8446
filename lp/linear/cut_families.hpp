#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/linear/program.hpp"

namespace seedplan {

/// Finds the cuts about one point that a solution violates. Several threads call it at once.
using Separator = std::function<std::vector<Row>(int point, int round, std::span<const float> values, WorkMeter&)>;

struct CutFamily {
  std::string_view name;
  bool (*applies)(const Problem&);
  Separator (*make)(const Problem&, std::shared_ptr<const Variables>);
};

std::span<const CutFamily> cut_families();

}  // namespace seedplan
