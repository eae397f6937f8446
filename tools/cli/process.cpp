#include "tools/cli/process.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <system_error>
#include <thread>

namespace seedplan {
namespace {

// Loading the shared libraries comes before any code of ours, and shows as processor time already used. The cap is
// for a process that did other work before it became this program.
Clock::time_point estimate_process_start() {
  constexpr double kLongestLoadSeconds = 0.05;
  const std::chrono::duration<double> used(static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  return Clock::now() - std::chrono::duration_cast<Clock::duration>(
                            std::min(used, std::chrono::duration<double>(kLongestLoadSeconds)));
}

const Clock::time_point kProcessStart = estimate_process_start();

std::array<int, 2> signal_pipe{};  // The end to read, then the end to write.

// A handler may do little more than this, so a thread makes the request.
void on_stop_signal(int /*number*/) {
  const int interrupted_errno = errno;
  const char byte = 0;
  [[maybe_unused]] const ssize_t written = write(signal_pipe[1], &byte, 1);
  errno = interrupted_errno;
}

void open_signal_pipe() {
  if (pipe(signal_pipe.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
  for (int& end : signal_pipe) {
    // Where a standard stream is closed the pipe would take its number, and printing would stop the run.
    const int first = end;
    end = fcntl(first, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(first);
    if (end < 0) throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
  }
  fcntl(signal_pipe[1], F_SETFL, O_NONBLOCK);
}

void handle_stop_signals(void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void wait_for_signal() {
  char byte = 0;
  while (read(signal_pipe[0], &byte, 1) < 0 && errno == EINTR) continue;
}

std::stop_source start_watching_signals() {
  std::stop_source source;
  open_signal_pipe();
  handle_stop_signals(on_stop_signal);
  std::thread([source]() mutable {
    wait_for_signal();
    source.request_stop();
    // Tools such as timeout send one signal twice, which must not cost the plan.
    std::this_thread::sleep_for(std::chrono::seconds(1));
    handle_stop_signals(SIG_DFL);
  }).detach();
  return source;
}

}  // namespace

Clock::time_point process_start() { return kProcessStart; }

std::stop_token stop_on_signal() {
  static const std::stop_source kSource = start_watching_signals();
  return kSource.get_token();
}

}  // namespace seedplan
