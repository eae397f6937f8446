#include "brachy/base/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <vector>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

// With the no-break, narrow no-break and zero-width spaces, and a byte-order mark left by joining files.
constexpr std::string_view kSpaces[] = {" ", "\t", "\n", "\r", "\u00a0", "\u202f", "\u200b", "\ufeff"};

// Insertions, deletions, replacements and swaps of neighbours each count one.
std::size_t slips_between(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before_last(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before_last.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], before_last[j - 2] + 1);
    }
  }
  return row[b.size()];
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      while (text.starts_with(space)) text.remove_prefix(space.size());
      while (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string name_key(std::string_view name) {
  std::string key;
  for (name = trimmed(name); !name.empty(); name.remove_prefix(1)) {
    const char c = name.front();
    if (name.starts_with("\u00a0")) {
      name.remove_prefix(1);
    } else if (std::string_view(" _-()[]").find(c) == std::string_view::npos) {
      key += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
  }
  return key;
}

std::optional<std::string> nearest_name(std::string_view typed, std::span<const std::string> known) {
  constexpr std::size_t kLongestName = 64;
  constexpr std::size_t kShortestPrefix = 4;
  const std::string key = name_key(typed.substr(0, kLongestName));
  std::optional<std::string> nearest;
  std::size_t fewest = kLongestName * 2;
  for (const std::string& name : known) {
    const std::string other = name_key(name);
    const std::size_t slips = slips_between(key, other);
    const bool is_slip = slips <= std::min<std::size_t>(std::max(key.size(), other.size()) / 3, 3);
    const bool is_prefix =
        std::min(key.size(), other.size()) >= kShortestPrefix && (key.starts_with(other) || other.starts_with(key));
    if ((is_slip || is_prefix) && slips < fewest) {
      nearest = name;
      fewest = slips;
    }
  }
  return nearest;
}

std::string unknown_name_message(std::string_view what, std::string_view typed, std::span<const std::string> known) {
  std::string message = fmt::format("unknown {} {}; ", what, in_quotes(typed));
  if (const auto nearest = nearest_name(typed, known)) return message + fmt::format("did you mean \"{}\"?", *nearest);
  for (std::size_t i = 0; i < known.size(); ++i) {
    message += i == 0 ? "use " : (i + 1 == known.size() ? " or " : ", ");
    message += known[i];
  }
  return message;
}

int index_of_name(std::string_view what, std::string_view typed, std::span<const std::string> known) {
  // A sign is not punctuation: "-1" is no spelling of "1".
  const std::string key = trimmed(typed).starts_with('-') ? std::string(typed) : name_key(typed);
  for (int index = 0; index < std::ssize(known); ++index) {
    if (name_key(known[index]) == key) return index;
  }
  throw InputError(unknown_name_message(what, typed, known));
}

std::optional<double> parse_number(std::string_view text) {
  constexpr std::string_view kMinusSign = "\u2212";
  text = trimmed(text);
  const bool has_minus_sign = text.starts_with(kMinusSign);
  if (has_minus_sign || text.starts_with('+')) {
    text.remove_prefix(has_minus_sign ? kMinusSign.size() : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || std::isnan(value)) return std::nullopt;
  return has_minus_sign ? -value : value;
}

bool parse_truth(std::string_view text) {
  static const std::vector<std::string> kTrueThenFalse = {"true", "false", "yes", "no", "on", "off", "1", "0"};
  return index_of_name("value", text, kTrueThenFalse) % 2 == 0;
}

std::size_t utf8_character_size(std::string_view text) {
  if (text.empty()) return 0;
  const auto first = static_cast<unsigned char>(text.front());
  if (first < 0x80) return 1;
  const std::size_t size = first >= 0xf0 ? 4 : (first >= 0xe0 ? 3 : 2);
  if (first < 0xc2 || first > 0xf4 || text.size() < size) return 0;
  char32_t code = first & (0x7fU >> size);
  for (const char next : text.substr(1, size - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | (next & 0x3f);
  }
  const bool is_overlong = code < (size == 4 ? 0x10000U : (size == 3 ? 0x800U : 0x80U));
  const bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
  return is_overlong || is_surrogate || code > 0x10ffff ? 0 : size;
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t size = utf8_character_size(text);
    const auto first = static_cast<unsigned char>(text.front());
    const bool is_control =
        first < 0x20 || first == 0x7f || (size == 2 && first == 0xc2 && static_cast<unsigned char>(text[1]) < 0xa0);
    safe += size == 0 || is_control ? "?" : text.substr(0, size);
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return safe;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kShownBytes = 60;
  return fmt::format("\"{}{}\"", printable(text.substr(0, kShownBytes)), text.size() > kShownBytes ? "..." : "");
}

}  // namespace seedplan
