#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace seedplan {

/// Whether a SpecificCharacterSet is one of the standard's other than ASCII, Latin-1 and UTF-8.
bool names_special_character_set(std::string_view character_set);

/// Whether it names a Japanese one.
bool names_japanese(std::string_view character_set);

/// JIS X 0201, 0208 and 0212 with the escapes of ISO 2022, as UTF-8. Nothing where the bytes are something else.
std::optional<std::string> japanese_to_utf8(std::string_view bytes);

}  // namespace seedplan
