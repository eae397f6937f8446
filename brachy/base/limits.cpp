#include "brachy/base/limits.hpp"

#include <fmt/format.h>

#include "brachy/base/errors.hpp"

namespace seedplan::limits {

void check(double count, std::size_t limit, std::string_view what) {
  if (count <= static_cast<double>(limit)) return;
  throw InputError(fmt::format("{:.15g} {} are more than the limit of {}", count, what, limit));
}

}  // namespace seedplan::limits
