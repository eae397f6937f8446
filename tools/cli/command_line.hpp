#pragma once

#include <string>
#include <vector>

#include "solver/api/settings/options.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {

/// Sets the options from the arguments that follow the verb. Where they ask for help, prints it and returns false.
/// Throws InputError for a wrong call.
bool parse_command_line(const VerbRegistration& verb, std::vector<std::string> arguments, Options& options);

}  // namespace seedplan
