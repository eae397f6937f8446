#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace seedplan {

/// The days since 1970-01-01 of a date written as 2024-03-31 or 20240331. Nothing for any other text.
std::optional<int> day_of(std::string_view date);

/// As 2024-03-31, or with another separator.
std::string date_text(int day, std::string_view separator = "-");

}  // namespace seedplan
