#include "tools/cli/process.hpp"

#include <semaphore.h>

#include <algorithm>
#include <csignal>
#include <ctime>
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

}  // namespace

Clock::time_point process_start() { return kProcessStart; }

std::stop_token stop_on_signal() {
  static const std::stop_source kSource = start_watching_signals();
  return kSource.get_token();
}

}  // namespace seedplan
