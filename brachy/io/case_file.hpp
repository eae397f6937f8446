#pragma once

#include <string>
#include <string_view>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/io/text/json.hpp"

namespace seedplan {

/// Reads and checks a case file, which docs/formats.md describes. Throws InputError.
Case read_case_file(const std::string& path, const Warn& warn = {});
/// The same for a file's bytes. Files that the case names are looked for beside `origin`.
Case parse_case(std::string_view bytes, const std::string& origin, const Warn& warn = {});

/// Holds everything in the case, so that it reads back the same.
Json case_json(const Case& input);
void write_case_file(const std::string& path, const Case& input);

}  // namespace seedplan
