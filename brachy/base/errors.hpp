#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace seedplan {

/// The call or an input is wrong. The message is one line that names the file, if any, and the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// No plan meets the hard constraints. The message names the constraints that conflict.
struct InfeasibleError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Receives doubts about an input that do not stop the work. Libraries never print.
using Warn = std::function<void(const std::string&)>;

}  // namespace seedplan
