#pragma once

#include <string>
#include <string_view>

namespace seedplan {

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
