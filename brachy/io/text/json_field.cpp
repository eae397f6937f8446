#include "brachy/io/text/json_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/words.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostMembers = 1000;
constexpr std::size_t kMostKeyWarnings = 10;

// Only messages need a value's path, so it is searched for then.
bool find_json_path(const Json& from, const Json* sought, std::string& path) {
  if (&from == sought) return true;
  if (const auto* items = from.get_if<Json::Array>()) {
    for (const Json& item : *items) {
      if (!find_json_path(item, sought, path)) continue;
      path.insert(0, fmt::format("[{}]", &item - items->data()));
      return true;
    }
  } else if (const auto* members = from.get_if<Json::Object>()) {
    for (const auto& [key, value] : *members) {
      if (!find_json_path(value, sought, path)) continue;
      path.insert(0, '.' + printable(key.substr(0, 60)));
      return true;
    }
  }
  return false;
}

std::string value_in_words(const Json& value) {
  if (const auto* text = value.get_if<std::string>()) return in_quotes(*text);
  if (const auto* items = value.get_if<Json::Array>()) return fmt::format("a list of {}", items->size());
  return value.get_if<Json::Object>() ? "an object" : value.dump_line();
}

std::optional<double> number_of(const Json& value) {
  if (const auto* number = value.get_if<double>()) return *number;
  const auto* text = value.get_if<std::string>();
  return text ? parse_number(*text) : std::nullopt;
}

}  // namespace

struct JsonField::Document {
  Json root;
  std::string origin;
  Warn warn;
  mutable std::vector<std::string> ignored_keys;
};

JsonField::JsonField(std::shared_ptr<const Document> document, const Json* value)
    : document_(std::move(document)), value_(value) {}

JsonField JsonField::read_file(const std::string& path, Warn warn) {
  return parse(read_bytes(path, limits::kTextFileBytes), path, std::move(warn));
}

JsonField JsonField::parse(std::string_view bytes, std::string origin, Warn warn) {
  auto document = std::make_shared<Document>();
  document->root = parse_json(decode_text(bytes, origin, warn), origin);
  document->origin = std::move(origin);
  document->warn = std::move(warn);
  return {document, &document->root};
}

const std::string& JsonField::origin() const { return document_->origin; }
const Warn& JsonField::warner() const { return document_->warn; }

std::string JsonField::located(std::string_view message) const {
  std::string path;
  find_json_path(document_->root, value_, path);
  if (path.empty()) return fmt::format("{}: {}", origin(), message);
  return fmt::format("{}: {}: {}", origin(), path.substr(path.starts_with('.') ? 1 : 0), message);
}

void JsonField::fail(std::string_view cause) const { throw InputError(located(cause)); }

void JsonField::warn(std::string_view doubt) const {
  if (document_->warn) document_->warn(located(doubt));
}

const Json::Array& JsonField::array(std::size_t limit) const {
  const auto* items = value_->get_if<Json::Array>();
  if (!items) fail("expected a list in [ ], not " + value_in_words(*value_));
  if (items->size() > limit) fail(fmt::format("{} entries are more than the limit of {}", items->size(), limit));
  return *items;
}

const Json::Object& JsonField::object() const {
  const auto* members = value_->get_if<Json::Object>();
  if (!members) fail("expected an object in { }, not " + value_in_words(*value_));
  if (members->size() > kMostMembers) fail(fmt::format("it has more keys than the limit of {}", kMostMembers));
  return *members;
}

std::optional<JsonField> JsonField::find(std::string_view key) const {
  const std::string sought = name_key(key);
  const Json* found = nullptr;
  for (const auto& [name, value] : object()) {
    if (name.starts_with('_') || name_key(name) != sought) continue;
    if (found) fail(fmt::format("the key \"{}\" is there twice", key));
    found = &value;
  }
  if (!found || found->is_null()) return std::nullopt;
  return JsonField(document_, found);
}

JsonField JsonField::operator[](std::string_view key) const {
  const std::optional<JsonField> found = find(key);
  if (!found) fail(fmt::format("\"{}\" is missing", key));
  return *found;
}

void JsonField::expect_keys(const std::vector<std::string>& known) const {
  for (const auto& [name, value] : object()) {
    if (name.starts_with('_') || std::ranges::find(known, name) != known.end()) continue;
    const std::string key = name_key(name);
    const auto matches = [&](const std::string& other) { return name_key(other) == key; };
    if (key == "comment" || std::any_of(known.begin(), known.end(), matches)) continue;
    const std::optional<std::string> nearest = nearest_name(name, known);
    if (nearest && !find(*nearest)) fail(unknown_name_message("key", name, known));
    std::vector<std::string>& ignored = document_->ignored_keys;
    if (ignored.size() == kMostKeyWarnings || std::ranges::find(ignored, key) != ignored.end()) continue;
    ignored.push_back(key);
    warn("ignored the " + unknown_name_message("key", name, known));
  }
}

void JsonField::expect_format(std::string_view format, int newest_version) const {
  if (const auto stated = find("format"); stated && !same_name(stated->text(), format)) {
    fail(fmt::format("its format is {}, where \"{}\" is needed", in_quotes(stated->text()), format));
  }
  if (const auto version = find("version"); version && version->integer(1) > newest_version) {
    fail(fmt::format("it has version {}; this seedplan reads up to version {}", version->integer(), newest_version));
  }
}

std::vector<std::pair<std::string, JsonField>> JsonField::members() const {
  std::vector<std::pair<std::string, JsonField>> fields;
  for (const auto& [name, value] : object()) {
    if (value.is_null() || name.starts_with('_') || same_name(name, "comment")) continue;
    fields.emplace_back(name, JsonField(document_, &value));
  }
  return fields;
}

std::vector<JsonField> JsonField::items(std::size_t limit) const {
  std::vector<JsonField> fields;
  for (const Json& item : array(limit)) fields.push_back({document_, &item});
  return fields;
}

std::vector<JsonField> JsonField::one_or_more(std::size_t limit) const {
  return is_array() ? items(limit) : std::vector<JsonField>{*this};
}

double JsonField::number(double low, double high) const {
  const std::optional<double> value = number_of(*value_);
  if (!value) {
    const bool has_comma = is_text() && text().find(',') != std::string::npos;
    fail(fmt::format("expected a number{}, not {}", has_comma ? " with a decimal point" : "", value_in_words(*value_)));
  }
  if (std::isinf(*value) && (*value < low || *value > high)) fail("the number must be finite");
  if (*value < low) fail(fmt::format("{} is {}", *value, low == 0 ? "negative" : fmt::format("less than {:g}", low)));
  if (*value > high) fail(fmt::format("{} is more than the limit of {:g}", *value, high));
  return *value;
}

double JsonField::positive_number(double high) const {
  const double value = number(0, high);
  if (value == 0) fail("it must be more than 0");
  return value;
}

int JsonField::integer(int low, int high) const {
  const double value = number(low, high);
  if (value != std::floor(value)) fail(fmt::format("expected a whole number, not {}", value));
  return static_cast<int>(value);
}

bool JsonField::boolean() const {
  const std::string typed = text();
  return blame_for([&] { return parse_truth(typed); });
}

std::string JsonField::text() const {
  if (const auto* string = value_->get_if<std::string>()) return std::string(trimmed(*string));
  if (is_array() || is_object() || value_->is_null()) fail("expected text, not " + value_in_words(*value_));
  return value_->dump_line();
}

int JsonField::choice(std::span<const std::string> names) const {
  const std::string typed = text();
  return blame_for([&] { return index_of_name("value", typed, names); });
}

std::vector<double> JsonField::numbers(std::size_t limit, double low, double high) const {
  std::vector<double> values;
  for (const Json& item : array(limit)) values.push_back(JsonField(document_, &item).number(low, high));
  return values;
}

Vec3 JsonField::point() const {
  const auto* items = value_->get_if<Json::Array>();
  if (!items || items->size() != 3) fail("expected a point [x, y, z], not " + value_in_words(*value_));
  const std::vector<double> xyz = numbers(3, -limits::kCoordinateMm, limits::kCoordinateMm);
  return {xyz[0], xyz[1], xyz[2]};
}

Vec2 JsonField::plane_point() const {
  const auto* items = value_->get_if<Json::Array>();
  if (!items || items->size() != 2) fail("expected two numbers in [ ], not " + value_in_words(*value_));
  const std::vector<double> xy = numbers(2, -limits::kCoordinateMm, limits::kCoordinateMm);
  return {xy[0], xy[1]};
}

std::vector<Vec3> JsonField::points(std::size_t limit) const {
  std::vector<Vec3> values;
  for (const Json& item : array(limit)) values.push_back(JsonField(document_, &item).point());
  return values;
}

}  // namespace seedplan
