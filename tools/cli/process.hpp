#pragma once

#include <stop_token>

#include "brachy/base/deadline.hpp"

namespace seedplan {

/// When the process began. Time limits count from here.
Clock::time_point process_start();

/// From the first call on, SIGINT and SIGTERM request a stop through this token instead of ending the process.
/// Another signal, over a second after the first, does end it.
std::stop_token stop_on_signal();

}  // namespace seedplan
