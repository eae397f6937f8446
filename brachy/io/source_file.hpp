#pragma once

#include <memory>
#include <string>

#include "brachy/base/errors.hpp"
#include "brachy/io/text/json.hpp"
#include "brachy/io/text/json_field.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {

/// Reads and checks a user's TG-43 source, which docs/formats.md describes. Throws InputError.
std::shared_ptr<const Source> read_source_file(const std::string& path, const Warn& warn = {});
/// The same for a source that stands inside a case or plan file.
std::shared_ptr<const Source> read_source(const JsonField& field);

/// A whole source file.
Json source_json(const Source& source);

}  // namespace seedplan
