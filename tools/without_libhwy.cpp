// Loading libhwy 1.0.3 spends 6 ms calibrating a benchmark timer, a fifth of the time to a first plan. The command uses
// only these two of its functions, so with them the linker leaves the library out.
#include "tools/cli/x86_targets.hpp"

namespace hwy {

std::int64_t SupportedTargets() { return seedplan::x86_targets(); }

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

}  // namespace hwy
