#include "brachy/io/text/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

constexpr std::string_view kSeparators = "\t;,| ";
constexpr int kMostLinesAboveHeader = 200;
constexpr std::size_t kLongestHeader = 1 << 14;

bool starts_like_formula(std::string_view text) {
  return !text.empty() && std::string_view("=+-@").find(text.front()) != std::string_view::npos;
}

/// Splits text into rows by RFC 4180. Where the separator is a space, a run of them counts as one.
class CsvScanner {
 public:
  CsvScanner(std::string_view text, char separator, int line) : rest_(text), separator_(separator), line_(line) {}

  bool at_end() const { return rest_.empty(); }
  bool has_open_quote() const { return has_open_quote_; }

  /// Without the empty cells at its end, so an empty row or a comment has none.
  CsvTable::Row next_row() {
    CsvTable::Row row{line_++, {}};
    // Without the space it could be a label such as #1, or a spreadsheet's #N/A, and the row would vanish.
    if (rest_.starts_with("# ")) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    do {
      row.cells.push_back(next_cell());
    } while (take(separator_));
    take('\n');
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row;
  }

 private:
  bool take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string quoted_part() {
    std::string text;
    while (true) {
      const std::size_t end = std::min(rest_.find('"'), rest_.size());
      text += rest_.substr(0, end);
      rest_.remove_prefix(end);
      if (!take('"')) has_open_quote_ = true;
      if (!take('"')) break;
      text += '"';
    }
    line_ += static_cast<int>(std::count(text.begin(), text.end(), '\n'));
    return text;
  }

  std::string next_cell() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
    std::string cell = take('"') ? quoted_part() : "";
    std::size_t end = 0;
    while (end < rest_.size() && rest_[end] != separator_ && rest_[end] != '\n') ++end;
    cell += rest_.substr(0, end);
    rest_.remove_prefix(end);
    const std::string_view text = trimmed(cell);
    return std::string(text.substr(text.starts_with('\'') && starts_like_formula(text.substr(1)) ? 1 : 0));
  }

  std::string_view rest_;
  char separator_;
  int line_;
  bool has_open_quote_ = false;
};

struct CsvHeader {
  std::vector<std::string> cells;
  char separator = ',';
  int line = 0;
  std::size_t end = 0;
  std::ptrdiff_t known_names = 0;
};

bool is_one_of(std::string_view cell, const std::vector<std::string>& names) {
  const std::string key = name_key(cell);
  return std::any_of(names.begin(), names.end(), [&](const std::string& name) { return name_key(name) == key; });
}

// The line and the separator that show the most known names, since a title may hold one of them by chance.
CsvHeader find_csv_header(std::string_view text, const std::vector<std::string>& names) {
  CsvHeader best;
  for (std::size_t start = 0, line = 1; start < text.size() && line <= kMostLinesAboveHeader; ++line) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    std::string_view content = text.substr(start, std::min(end - start, kLongestHeader));
    const bool is_comment = content.starts_with('#');
    if (is_comment) content.remove_prefix(1);  // numpy writes its header as a comment.
    for (const char separator : kSeparators) {
      std::vector<std::string> cells = CsvScanner(content, separator, 0).next_row().cells;
      const auto known = std::count_if(cells.begin(), cells.end(), [&](auto& cell) { return is_one_of(cell, names); });
      const bool could_be_prose = separator == ' ' || is_comment;
      if (known == 0 || (could_be_prose && known < std::ssize(cells))) continue;
      if (std::pair(known, cells.size()) <= std::pair(best.known_names, best.cells.size())) continue;
      best = {std::move(cells), separator, static_cast<int>(line), std::min(end + 1, text.size()), known};
    }
    start = end + 1;
  }
  return best;
}

// "1,234" and "1.234" are a thousand and more in some countries, and a little over one in others.
bool could_be_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t first = cell.find_first_of("0123456789");
  return first < mark && mark - first <= 3 && cell[first] != '0' && cell.size() - mark == 4 &&
         cell.find_first_not_of("0123456789", mark + 1) == std::string_view::npos;
}

std::optional<double> number_with_mark(std::string cell, char decimal_mark) {
  const char group_mark = decimal_mark == '.' ? ',' : '.';
  const std::size_t decimals = std::min(cell.find(decimal_mark), cell.size());
  if (const std::size_t group = cell.find(group_mark); group != std::string::npos) {
    if (!could_be_thousands(std::string_view(cell).substr(0, decimals), group)) return std::nullopt;
    cell.erase(group, 1);
  }
  std::replace(cell.begin(), cell.end(), decimal_mark, '.');
  return parse_number(cell);
}

// Lines above the header are skipped as titles, which would lose a first table, or rows that were sorted above it.
void refuse_rows_above(std::string_view text, const CsvHeader& header, const std::string& origin) {
  const auto is_number = [](const std::string& cell) {
    return number_with_mark(cell, '.') || number_with_mark(cell, ',');
  };
  for (CsvScanner scanner(text.substr(0, header.end), header.separator, 1); !scanner.at_end();) {
    const CsvTable::Row row = scanner.next_row();
    const auto numbers = std::ranges::count_if(row.cells, is_number);
    if (row.line < header.line && numbers >= 3 && numbers + 1 >= std::ssize(row.cells)) {
      throw InputError(fmt::format("{}: line {}: a row of numbers stands above the header, which is in line {}", origin,
                                   row.line, header.line));
    }
  }
}

// The mark that could be a thousands separator in this file, or 0. Semicolons between cells imply decimal commas.
char doubtful_mark_of(const std::vector<CsvTable::Row>& rows, char separator) {
  bool points = false;
  bool commas = false;
  for (const CsvTable::Row& row : rows) {
    for (const std::string& cell : row.cells) {
      const std::size_t mark = cell.find_last_of(".,");
      if (mark == std::string::npos) continue;
      bool& seen = cell[mark] == '.' ? points : commas;
      seen = seen || (!could_be_thousands(cell, mark) && number_with_mark(cell, cell[mark]));
    }
  }
  if (commas && !points) return '.';
  return !points && separator == ';' ? 0 : ',';
}

}  // namespace

CsvCell::CsvCell(std::string_view text) {
  const bool is_formula = starts_like_formula(trimmed(text)) && !std::isfinite(parse_number(text).value_or(NAN));
  const bool needs_quotes = text.find_first_of("\",;\t\r\n") != std::string_view::npos || text.starts_with('#');
  if (needs_quotes) written_ += '"';
  if (is_formula) written_ += '\'';
  for (const char c : text) written_.append(c == '"' ? 2 : 1, c);
  if (needs_quotes) written_ += '"';
}

CsvCell::CsvCell(double value) : written_(fmt::format("{}", value)) {}

CsvCell::CsvCell(double value, int decimals) : written_(fmt::format("{:.{}f}", value, decimals)) {
  if (written_.starts_with('-') && parse_number(written_) == 0.0) written_.erase(0, 1);
}

std::string csv_row(const std::vector<CsvCell>& cells) {
  std::string row;
  for (const CsvCell& cell : cells) row.append(&cell == cells.data() ? "" : ",").append(cell.written());
  return row + '\n';
}

CsvTable::CsvTable(std::string_view bytes, std::string origin, const std::vector<std::string>& header_names)
    : origin_(std::move(origin)) {
  const std::string content = decode_text(bytes, origin_);
  CsvHeader header = find_csv_header(content, header_names);
  if (header.known_names == 0) {
    throw InputError(fmt::format("{}: {}", origin_,
                                 trimmed(content).empty()
                                     ? "the file is empty"
                                     : fmt::format("no header row names a column such as \"{}\"", header_names.at(0))));
  }
  const auto cells =
      std::count_if(content.begin(), content.end(), [&](char c) { return c == header.separator || c == '\n'; });
  limits::check(static_cast<double>(cells), limits::kTextValues, "cells in " + origin_);
  refuse_rows_above(content, header, origin_);
  header_ = std::move(header.cells);
  for (CsvScanner scanner(std::string_view(content).substr(header.end), header.separator, header.line + 1);
       !scanner.at_end();) {
    Row row = scanner.next_row();
    if (scanner.has_open_quote())
      throw InputError(fmt::format("{}: line {}: a quote is not closed", origin_, row.line));
    if (row.cells.size() > header_.size()) {
      throw InputError(fmt::format("{}: line {}: {} cells stand under {} column names{}", origin_, row.line,
                                   row.cells.size(), header_.size(),
                                   header.separator == ',' ? "; decimal commas need semicolons between cells" : ""));
    }
    if (!row.cells.empty() && row.cells != header_) rows_.push_back(std::move(row));
  }
  doubtful_mark_ = doubtful_mark_of(rows_, header.separator);
}

std::optional<std::size_t> CsvTable::find_column(const std::vector<std::string>& names) const {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (!is_one_of(header_[column], names)) continue;
    if (found) throw InputError(fmt::format("{}: two columns stand for \"{}\"", origin_, names.at(0)));
    found = column;
  }
  return found;
}

const std::string& CsvTable::text(std::size_t row, std::size_t column) const {
  static const std::string kEmpty;
  return column < rows_[row].cells.size() ? rows_[row].cells[column] : kEmpty;
}

double CsvTable::number(std::size_t row, std::size_t column) const {
  const std::string& cell = text(row, column);
  if (cell.empty()) fail(row, column, "the cell is empty");
  const std::size_t at = cell.find_last_of(".,");
  const char mark = at == std::string::npos ? '.' : cell[at];
  if (at != std::string::npos && mark == doubtful_mark_ && could_be_thousands(cell, at)) {
    fail(row, column, in_quotes(cell) + " may have a decimal mark or a thousands separator; use one mark throughout");
  }
  const std::optional<double> value = number_with_mark(cell, mark);
  if (!value || !std::isfinite(*value)) fail(row, column, "expected a finite number, not " + in_quotes(cell));
  return *value;
}

std::vector<double> CsvTable::numbers(std::size_t row, std::size_t column) const {
  std::vector<double> values;
  for (const std::string& word : CsvScanner(text(row, column), ' ', 0).next_row().cells) {
    const std::optional<double> value = number_with_mark(word, word.find(',') == std::string::npos ? '.' : ',');
    if (!value || !std::isfinite(*value)) fail(row, column, "expected finite numbers, not " + in_quotes(word));
    values.push_back(*value);
  }
  return values;
}

void CsvTable::fail(std::size_t row, std::size_t column, std::string_view cause) const {
  throw InputError(
      fmt::format("{}: line {}, column {}: {}", origin_, rows_[row].line, in_quotes(header_[column]), cause));
}

}  // namespace seedplan
