#pragma once

#include <stop_token>
#include <string>
#include <string_view>

#include "brachy/deadline.hpp"

namespace seedplan {

/// When the process began. Time limits count from here.
Clock::time_point process_start();

/// From the first call on, SIGINT and SIGTERM request a stop through this token instead of ending the process.
/// Another signal, over a second after the first, does end it.
std::stop_token stop_on_signal();

/// Results go to standard output. Throws InputError where they cannot be written.
void print_result(std::string_view text);

// These go to standard error, each as one line above any live line. Any thread may call them.
void print_note(const std::string& line);
/// Fits `Warn`. A warning is printed only the first time.
void print_warning(const std::string& doubt);

/// Whether standard error is a terminal that can redraw a line.
bool has_live_line();
/// Replaces the line at the bottom of the terminal; an empty one removes it.
void show_live_line(const std::string& line);

}  // namespace seedplan
