#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace seedplan {

/// One of our parsers, with the code that first uses its result.
struct FuzzTarget {
  std::string_view name;
  /// May throw InputError. Any other exception is a fault.
  void (*run)(std::string_view bytes);
  /// Valid inputs to start from.
  std::vector<std::string> (*examples)();
};

const std::vector<FuzzTarget>& fuzz_targets();

}  // namespace seedplan
