#include "tools/cli/x86_targets.hpp"

#include <doctest/doctest.h>

TEST_CASE("the command finds the same instruction sets as Highway") {
#if HWY_ARCH_X86_64
  constexpr std::int64_t kKnown = HWY_SSSE3 | HWY_SSE4 | HWY_AVX2 | HWY_AVX3;
  CHECK((seedplan::x86_targets() & kKnown) == (hwy::SupportedTargets() & kKnown));
#endif
}
