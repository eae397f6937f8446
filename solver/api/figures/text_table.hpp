#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace seedplan {

/// A table of finished text, for the terminal or the report.
struct TextTable {
  std::string title;
  std::vector<std::string> header;  ///< The headings of the columns after the first, over which the title stands.
  std::vector<std::vector<std::string>> rows;
  std::string note;
  std::size_t word_columns = 1;  ///< These first columns are set flush left, and the rest flush right.
};

std::string plain_text(const TextTable& table);
/// One below the other, with their first two columns lined up.
std::string plain_text(const std::vector<TextTable>& tables);

}  // namespace seedplan
