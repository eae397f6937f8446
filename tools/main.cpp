#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <mutex>
#include <new>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "tools/cli/command_line.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

enum ExitStatus { kDone = 0, kInternalFault = 1, kWrongInput = 2, kInfeasible = 3 };

std::string overview(const std::vector<VerbRegistration>& verbs) {
  std::string text =
      "Plans prostate seed implants with a parallel branch-and-bound.\n"
      "This is research software, not a medical device.\n"
      "Usage: seedplan COMMAND [OPTIONS]\n\nCommands:\n";
  for (const VerbRegistration& verb : verbs) text += fmt::format("  {:<10}{}\n", verb.name, verb.summary);
  return text + R"(
Options:
  -h,--help   Print this; after a command, print its options and examples
  --version   Print the version

Examples:
  seedplan phantom -o phantom.dcm
  seedplan solve phantom.dcm --prescription 145 --source I125-6711 --strength 0.5 -o plan.json --report report.html
  seedplan evaluate phantom.dcm plan.json

Exit status:
  0  A result was written, also at a limit or after Ctrl-C
  2  The call, an input or an output path is wrong
  3  No plan meets the hard constraints
)";
}

void run_command(std::vector<std::string> arguments) {
  std::vector<VerbRegistration>& verbs = registered_verbs();
  std::ranges::sort(verbs, {}, &VerbRegistration::name);
  if (arguments.empty()) throw InputError("a command is needed, such as solve; seedplan --help lists them");
  if (arguments.front() == "--version") return print_result("seedplan " SEEDPLAN_VERSION "\n");
  if (arguments.front() == "--help" || arguments.front() == "-h" || arguments.front() == "help") {
    if (arguments.size() == 1) return print_result(overview(verbs));
    arguments = {arguments[1], "--help"};
  }

  std::vector<std::string> names;
  for (const VerbRegistration& known : verbs) names.push_back(known.name);
  const VerbRegistration& chosen = verbs[index_of_name("command", arguments.front(), names)];
  const std::unique_ptr<Verb> verb = chosen.make();
  Options options;
  verb->declare(options);
  if (!parse_command_line(chosen, {arguments.begin() + 1, arguments.end()}, options)) return;
  options.check_outputs();
  verb->run(options);
}

int report_failure(ExitStatus status, const std::string& cause) {
  show_live_line("");
  print_note("seedplan: " + cause);
  return status;
}

int report_current_exception() {
  constexpr const char* kNoThread = "there is not enough memory to start a thread; use fewer --threads";
  try {
    throw;
  } catch (const InputError& error) {
    return report_failure(kWrongInput, error.what());
  } catch (const InfeasibleError& error) {
    return report_failure(kInfeasible, fmt::format("no plan meets the hard constraints: {}", error.what()));
  } catch (const std::bad_alloc&) {
    return report_failure(kWrongInput, "there is not enough memory for this input");
  } catch (const std::exception& error) {
    // The standard library and oneTBB report it with different types, but both in the system's words.
    if (std::string_view(error.what()).ends_with(std::strerror(EAGAIN))) return report_failure(kWrongInput, kNoThread);
    return report_failure(kInternalFault, fmt::format("internal error: {}", error.what()));
  } catch (...) {
    return report_failure(kInternalFault, "internal error");
  }
}

// oneTBB's workers start one another, so a failure to start one is thrown where nothing of ours can catch it.
[[noreturn]] void end_on_uncaught_exception() {
  static std::mutex only_one_report;
  only_one_report.lock();
  if (std::current_exception()) std::_Exit(report_current_exception());
  std::abort();
}

// Each malloc arena reserves 64 MB of address space, so under `ulimit -v` one for each thread would use it all up.
void spare_address_space() {
#ifdef M_ARENA_MAX
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
  mallopt(M_ARENA_MAX, static_cast<int>(std::min<rlim_t>(1 + (limit.rlim_cur >> 29), limits::kThreads)));
#endif
}

}  // namespace
}  // namespace seedplan

int main(int argc, char** argv) {
  using namespace seedplan;
  // A closed pipe or a file size limit then fails one write, which is handled, and does not end the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::set_terminate(end_on_uncaught_exception);
  spare_address_space();
  try {
    run_command({argv + 1, argv + argc});
    return kDone;
  } catch (...) {
    return report_current_exception();
  }
}
