#include "tests/fuzz/targets.hpp"

#include <doctest/doctest.h>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

TEST_CASE("each fuzz target accepts its examples, so that fuzzing starts past the first check") {
  for (const FuzzTarget& target : fuzz_targets()) {
    INFO(std::string(target.name));
    for (const std::string& example : target.examples()) CHECK_NOTHROW(target.run(example));
    CHECK_THROWS_AS(target.run(""), InputError);
  }
}

}  // namespace
}  // namespace seedplan
