#include "brachy/base/dates.hpp"

#include <fmt/format.h>

#include <chrono>

#include "brachy/base/words.hpp"

namespace seedplan {

std::optional<int> day_of(std::string_view date) {
  std::string digits(trimmed(date));
  // Old DICOM files have points between the parts.
  if (digits.size() == 10 && digits[4] == digits[7] && (digits[4] == '-' || digits[4] == '.')) {
    digits.erase(7, 1).erase(4, 1);
  }
  if (digits.size() != 8 || digits.find_first_not_of("0123456789") != std::string::npos) return std::nullopt;
  const int number = std::stoi(digits);
  const std::chrono::year_month_day parts = std::chrono::year(number / 10'000) / (number / 100 % 100) / (number % 100);
  if (!parts.ok()) return std::nullopt;
  return static_cast<int>(std::chrono::sys_days(parts).time_since_epoch().count());
}

std::string date_text(int day, std::string_view separator) {
  const std::chrono::year_month_day parts{std::chrono::sys_days(std::chrono::days(day))};
  return fmt::format("{1:04}{0}{2:02}{0}{3:02}", separator, static_cast<int>(parts.year()),
                     static_cast<unsigned>(parts.month()), static_cast<unsigned>(parts.day()));
}

}  // namespace seedplan
