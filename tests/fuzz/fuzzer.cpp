// libFuzzer's entry points. The last part of the folder SEEDPLAN_FUZZ_CORPUS names the target; without it they are
// listed.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "brachy/base/errors.hpp"
#include "brachy/io/text/output_file.hpp"
#include "tests/fuzz/targets.hpp"

namespace {

const seedplan::FuzzTarget* chosen_target = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* variable = std::getenv("SEEDPLAN_FUZZ_CORPUS");
  const std::string corpus = variable != nullptr ? variable : "";
  for (const seedplan::FuzzTarget& target : seedplan::fuzz_targets()) {
    if (corpus.empty()) std::puts(std::string(target.name).c_str());
    if (corpus.substr(corpus.rfind('/') + 1) == target.name) chosen_target = &target;
  }
  if (chosen_target == nullptr) std::exit(corpus.empty() ? 0 : 2);
  int count = 0;
  for (const std::string& example : chosen_target->examples()) {
    seedplan::write_file(corpus + "/example-" + std::to_string(count++), example);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    chosen_target->run({reinterpret_cast<const char*>(data), size});
  } catch (const seedplan::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
