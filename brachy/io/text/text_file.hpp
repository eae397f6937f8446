#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"

namespace seedplan {

/// A whole file. Throws InputError where it is missing, unreadable, a folder or larger than `max_bytes`.
std::string read_bytes(const std::string& path, std::size_t max_bytes);

/// Up to `count` bytes from the start of a file, to tell its format.
std::string read_first_bytes(const std::string& path, std::size_t count);

/// Nothing where the bytes are not in this encoding, which is named as iconv does, or the system lacks it.
std::optional<std::string> recoded_to_utf8(std::string_view bytes, const std::string& encoding);

/// Text as UTF-8 with "\n" line ends and no byte-order mark. Reads UTF-8, UTF-16 and UTF-32, and takes
/// anything else as Windows-1252, with a warning. Throws InputError, naming `origin`, for binary data.
std::string decode_text(std::string_view bytes, const std::string& origin, const Warn& warn = {});

/// Every text input is read through here.
std::string read_text_file(const std::string& path, std::size_t max_bytes = limits::kTextFileBytes);

/// Whether text in any of these encodings starts as JSON does.
bool starts_like_json(std::string_view bytes);
/// Throws InputError where the file cannot be read.
bool is_json_file(const std::string& path);

/// `path` as it is where absolute, and otherwise taken from the folder that holds `file`.
std::string path_beside(const std::string& file, const std::string& path);

}  // namespace seedplan
