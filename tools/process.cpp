#include "tools/process.hpp"

#include <fmt/core.h>
#include <semaphore.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <mutex>
#include <set>
#include <system_error>
#include <thread>

#include "brachy/errors.hpp"
#include "brachy/io/words.hpp"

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

sem_t signal_arrived;

// A handler may do little more than this, so a thread makes the request.
void on_stop_signal(int /*number*/) { sem_post(&signal_arrived); }

void handle_stop_signals(void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void wait_for_signal() {
  while (sem_wait(&signal_arrived) != 0) continue;
}

std::stop_source start_watching_signals() {
  std::stop_source source;
  sem_init(&signal_arrived, 0, 0);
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

struct ErrorStream {
  std::mutex mutex;
  std::string live_line;
  std::set<std::string> warnings;

  void redraw(const std::string& above, std::string new_live_line) {
    const std::string text = (live_line.empty() ? "" : "\r\x1b[K") + above + new_live_line;
    live_line = std::move(new_live_line);
    std::fwrite(text.data(), 1, text.size(), stderr);
  }
};

ErrorStream& error_stream() {
  static ErrorStream stream;
  return stream;
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Clock::time_point process_start() { return kProcessStart; }

std::stop_token stop_on_signal() {
  static const std::stop_source kSource = start_watching_signals();
  return kSource.get_token();
}

void print_result(std::string_view text) {
  const bool written = std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  // A reader that has seen enough, such as head, is no fault.
  if (written || errno == EPIPE) return;
  throw InputError("cannot write to standard output: " + std::generic_category().message(errno));
}

void print_note(const std::string& line) {
  ErrorStream& stream = error_stream();
  const std::lock_guard lock(stream.mutex);
  stream.redraw(printable(line) + '\n', stream.live_line);
}

void print_warning(const std::string& doubt) {
  ErrorStream& stream = error_stream();
  const std::lock_guard lock(stream.mutex);
  if (!stream.warnings.insert(doubt).second) return;
  stream.redraw(fmt::format("seedplan: warning: {}\n", printable(doubt)), stream.live_line);
}

bool has_live_line() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void show_live_line(const std::string& line) {
  if (!has_live_line()) return;
  ErrorStream& stream = error_stream();
  const std::lock_guard lock(stream.mutex);
  stream.redraw("", printable(line.substr(0, terminal_columns() - 1)));  // A line that wraps cannot be redrawn.
}

}  // namespace seedplan
