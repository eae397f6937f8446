#include "solver/api/figures/text_table.hpp"

#include <algorithm>

#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

std::size_t characters_in(const std::string& text) {
  const auto starts_one = [](unsigned char byte) { return (byte & 0xC0) != 0x80; };
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_one));
}

using Lines = std::vector<std::vector<std::string>>;

Lines lines_of(const TextTable& table) {
  Lines lines{table.header};
  lines.front().insert(lines.front().begin(), table.title);
  for (const std::vector<std::string>& row : table.rows) lines.emplace_back(row).front().insert(0, 2, ' ');
  for (std::vector<std::string>& line : lines) {
    for (std::string& cell : line) cell = printable(cell);
  }
  return lines;
}

void widen(std::vector<std::size_t>& widths, const Lines& lines) {
  for (const std::vector<std::string>& line : lines) {
    widths.resize(std::max(widths.size(), line.size()));
    for (std::size_t column = 0; column < line.size(); ++column) {
      widths[column] = std::max(widths[column], characters_in(line[column]));
    }
  }
}

std::string laid_out(const TextTable& table, std::vector<std::size_t> widths) {
  const Lines lines = lines_of(table);
  widen(widths, lines);
  std::string text;
  for (const std::vector<std::string>& line : lines) {
    for (std::size_t column = 0; column < line.size(); ++column) {
      const std::size_t padding = widths[column] - characters_in(line[column]);
      const std::size_t before = column < table.word_columns ? 0 : padding;
      text.append(before, ' ').append(line[column]).append(padding - before + 3, ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  if (!table.note.empty()) text.append(2, ' ').append(printable(table.note)).push_back('\n');
  return text;
}

}  // namespace

std::string plain_text(const TextTable& table) { return laid_out(table, {}); }

std::string plain_text(const std::vector<TextTable>& tables) {
  std::vector<std::size_t> widths;
  for (const TextTable& table : tables) {
    // A list of sentences would push every figure far to the right.
    if (table.rows.empty() || table.rows.front().size() > 1) widen(widths, lines_of(table));
  }
  widths.resize(2);
  std::string text;
  for (const TextTable& table : tables) text.append(text.empty() ? 0 : 1, '\n').append(laid_out(table, widths));
  return text;
}

}  // namespace seedplan
