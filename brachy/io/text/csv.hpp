#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace seedplan {

/// One cell of a row to write. Text that a spreadsheet would run as a formula gets a leading apostrophe.
class CsvCell {
 public:
  CsvCell(std::string_view text);
  CsvCell(const std::string& text) : CsvCell(std::string_view(text)) {}
  CsvCell(const char* text) : CsvCell(std::string_view(text)) {}
  CsvCell(double value);  ///< Reads back exactly.
  CsvCell(double value, int decimals);
  template <std::integral Integer>
  CsvCell(Integer value) : written_(std::to_string(value)) {}

  const std::string& written() const { return written_; }

 private:
  std::string written_;
};

/// The cells with commas between them and a line end.
std::string csv_row(const std::vector<CsvCell>& cells);

/// A table as people and spreadsheets save it: separated by commas, semicolons, tabs or bars, with decimal points or
/// commas, empty rows, "# " comments and any titles above the header.
class CsvTable {
 public:
  /// The header is the first row that has one of `header_names`. `bytes` may be in any encoding.
  CsvTable(std::string_view bytes, std::string origin, const std::vector<std::string>& header_names);

  const std::vector<std::string>& header() const { return header_; }
  std::size_t rows() const { return rows_.size(); }
  /// The column with one of these names, in any letter case. Two such columns are an error.
  std::optional<std::size_t> find_column(const std::vector<std::string>& names) const;

  /// Trimmed; empty where the row is too short.
  const std::string& text(std::size_t row, std::size_t column) const;
  /// A finite number.
  double number(std::size_t row, std::size_t column) const;
  /// Finite numbers with spaces between them.
  std::vector<double> numbers(std::size_t row, std::size_t column) const;
  /// Where the row starts in the file, from 1.
  int line(std::size_t row) const { return rows_[row].line; }
  /// Throws InputError with the file, the line and the column's name.
  [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view cause) const;
  const std::string& origin() const { return origin_; }

  struct Row {
    int line = 0;
    std::vector<std::string> cells;
  };

 private:
  std::string origin_;
  std::vector<std::string> header_;
  std::vector<Row> rows_;
  char doubtful_mark_ = 0;
};

}  // namespace seedplan
