#include "tools/cli/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>
#include <system_error>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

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
