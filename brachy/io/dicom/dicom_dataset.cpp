#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/dicom/character_sets.hpp"
#include "brachy/io/dicom/dicom.hpp"

namespace seedplan {
namespace {

double dicom_number(std::string_view keyword, std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('+')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  std::string with_point;
  if (const std::size_t comma = text.find(','); comma != std::string_view::npos) {
    if (text.find_first_of(".,") != text.find_last_of(".,")) {
      throw InputError(fmt::format("{} holds {}, where a comma is no decimal mark", keyword, in_quotes(text)));
    }
    with_point = text;
    with_point[comma] = '.';
    text = with_point;
  }
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc{} || stop != end || !std::isfinite(value)) {
    throw InputError(fmt::format("{} holds a value that is not a finite number", keyword));
  }
  return value;
}

std::string decimal_string(double value) {
  constexpr std::size_t kMostCharacters = 16;
  for (int digits = 12;; --digits) {
    std::string text = fmt::format("{:.{}g}", value == 0 ? 0.0 : value, digits);
    if (text.size() <= kMostCharacters) return text;
  }
}

}  // namespace

const DicomElement* DicomDataset::find(std::string_view keyword) const {
  const auto found = std::ranges::find(elements_, keyword, &DicomElement::keyword);
  return found == elements_.end() ? nullptr : &*found;
}

DicomElement& DicomDataset::find_or_add(std::string_view keyword) {
  const auto found = std::ranges::find(elements_, keyword, &DicomElement::keyword);
  return found != elements_.end() ? *found : elements_.emplace_back(DicomElement{std::string(keyword)});
}

bool DicomDataset::has(std::string_view keyword) const { return find(keyword) != nullptr; }

std::string DicomDataset::text(std::string_view keyword) const {
  const DicomElement* element = find(keyword);
  return element != nullptr ? element->text : std::string();
}

std::vector<double> DicomDataset::numbers(std::string_view keyword) const {
  std::vector<double> values;
  const DicomElement* element = find(keyword);
  if (element == nullptr) return values;
  for (std::string_view rest = element->text; !rest.empty();) {
    const std::size_t length = std::min(rest.find('\\'), rest.size());
    values.push_back(dicom_number(keyword, rest.substr(0, length)));
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  return values;
}

std::optional<double> DicomDataset::number(std::string_view keyword) const {
  const std::vector<double> values = numbers(keyword);
  return values.empty() ? std::nullopt : std::optional(values.front());
}

std::optional<int> DicomDataset::integer(std::string_view keyword) const {
  const std::optional<double> value = number(keyword);
  if (!value) return std::nullopt;
  if (*value != std::round(*value) || std::abs(*value) > std::numeric_limits<int>::max()) {
    throw InputError(fmt::format("{} holds {}, which is not a usable whole number", keyword, *value));
  }
  return static_cast<int>(*value);
}

std::span<const DicomDataset> DicomDataset::items(std::string_view keyword) const {
  const DicomElement* element = find(keyword);
  return element != nullptr ? element->items : std::span<const DicomDataset>();
}

DicomDataset& DicomDataset::set_text(std::string_view keyword, std::string value) {
  return set_decoded_text(keyword, std::move(value), {});
}

DicomDataset& DicomDataset::set_decoded_text(std::string_view keyword, std::string value, std::string original) {
  DicomElement& element = find_or_add(keyword);
  element.text = std::move(value);
  element.original = std::move(original);
  return *this;
}

DicomDataset& DicomDataset::copy_from(const DicomDataset& other, std::string_view keyword) {
  const DicomElement* element = other.find(keyword);
  return element != nullptr ? set_decoded_text(keyword, element->text, element->original) : set_text(keyword, "");
}

DicomDataset& DicomDataset::set_numbers(std::string_view keyword, std::span<const double> values) {
  std::string joined;
  for (const double value : values) {
    if (!joined.empty()) joined += '\\';
    joined += decimal_string(value);
  }
  return set_text(keyword, std::move(joined));
}

DicomDataset& DicomDataset::set_number(std::string_view keyword, double value) {
  return set_text(keyword, decimal_string(value));
}

DicomDataset& DicomDataset::set_items(std::string_view keyword, std::vector<DicomDataset> items) {
  find_or_add(keyword).items = std::move(items);
  return *this;
}

DicomDataset& DicomDataset::add_item(std::string_view keyword, DicomDataset item) {
  find_or_add(keyword).items.push_back(std::move(item));
  return *this;
}

DicomDataset& DicomDataset::set_words(std::string_view keyword, std::vector<std::uint16_t> words) {
  find_or_add(keyword).words = std::move(words);
  return *this;
}

DicomDataset patient_and_study_of(const DicomDataset& data) {
  DicomDataset copy;
  // Undeclared and Latin-1 text is often something else, so it goes on as the UTF-8 that it was taken for.
  if (names_special_character_set(data.text("SpecificCharacterSet"))) copy.copy_from(data, "SpecificCharacterSet");
  for (const char* keyword :
       {"PatientName", "PatientID", "PatientBirthDate", "PatientSex", "StudyInstanceUID", "StudyDate", "StudyTime",
        "ReferringPhysicianName", "StudyID", "AccessionNumber", "PositionReferenceIndicator"}) {
    copy.copy_from(data, keyword);
  }
  return copy;
}

}  // namespace seedplan
