#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace seedplan {

/// Without surrounding white space, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// The form in which typed names are compared: lower case, without spaces, underscores, hyphens and brackets.
/// "Lower Weight", "lowerWeight" and "lower_weight" share one.
std::string name_key(std::string_view name);
inline bool same_name(std::string_view a, std::string_view b) { return name_key(a) == name_key(b); }

/// The known name that `typed` is most likely a slip for, if any is close.
std::optional<std::string> nearest_name(std::string_view typed, std::span<const std::string> known);

/// One line such as: unknown kind "urethera"; did you mean "urethra"? It lists the known names where none is close.
std::string unknown_name_message(std::string_view what, std::string_view typed, std::span<const std::string> known);

/// The index of `typed` among the known names. Throws InputError with the message above.
int index_of_name(std::string_view what, std::string_view typed, std::span<const std::string> known);

/// A number with a decimal point, in any locale. "inf" is one; "nan" and trailing text are not.
std::optional<double> parse_number(std::string_view text);

/// From true, yes, on or 1, and their opposites. Throws InputError.
bool parse_truth(std::string_view text);

/// The bytes in the UTF-8 character that `text` starts with, or 0 where it does not start with a valid one.
std::size_t utf8_character_size(std::string_view text);

/// Users' text as valid UTF-8 that is safe on one line of a terminal: anything else becomes '?'.
std::string printable(std::string_view text);

/// The same in double quotes, cut short where it is long, for messages.
std::string in_quotes(std::string_view text);

}  // namespace seedplan
