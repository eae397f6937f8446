#include "brachy/io/text/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  while (!text.empty()) {
    const std::size_t size = utf8_character_size(text);
    const auto first = static_cast<unsigned char>(text.front());
    if (size == 0) {
      out += "\ufffd";
    } else if (first < 0x20 || first == 0x7f || first == '<') {
      out += fmt::format("\\u{:04x}", first);
    } else {
      if (first == '"' || first == '\\') out += '\\';
      out += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  out += '"';
}

bool is_scalar(const Json& value) { return !value.get_if<Json::Array>() && !value.get_if<Json::Object>(); }

// A list of plain values, or a few members that are plain values or points.
bool fits_one_line(const Json& value) {
  if (const auto* items = value.get_if<Json::Array>()) return std::all_of(items->begin(), items->end(), is_scalar);
  const auto* members = value.get_if<Json::Object>();
  return !members || (members->size() <= 4 && std::all_of(members->begin(), members->end(), [](const auto& member) {
                        const auto* items = member.second.template get_if<Json::Array>();
                        return items ? items->size() <= 3 && fits_one_line(member.second) : is_scalar(member.second);
                      }));
}

class JsonWriter {
 public:
  explicit JsonWriter(bool spaced) : spaced_(spaced) {}

  std::string text;

  void write(const Json& value, int depth) {
    if (const auto* truth = value.get_if<bool>()) {
      text += *truth ? "true" : "false";
    } else if (const auto* number = value.get_if<double>(); number && std::isfinite(*number)) {
      text += fmt::format("{}", *number == 0 ? 0 : *number);
    } else if (const auto* string = value.get_if<std::string>()) {
      append_json_string(text, *string);
    } else if (const auto* items = value.get_if<Json::Array>()) {
      write_list(*items, "[]", spaced_ && !fits_one_line(value), depth);
    } else if (const auto* members = value.get_if<Json::Object>()) {
      write_list(*members, "{}", spaced_ && !fits_one_line(value), depth);
    } else {
      text += "null";
    }
  }

 private:
  void write(const Json::Member& member, int depth) {
    append_json_string(text, member.first);
    text += spaced_ ? ": " : ":";
    write(member.second, depth);
  }

  template <typename Entries>
  void write_list(const Entries& entries, std::string_view brackets, bool one_each_line, int depth) {
    text += brackets.front();
    for (const auto& entry : entries) {
      if (&entry != entries.data()) text += spaced_ && !one_each_line ? ", " : ",";
      if (one_each_line) start_line(depth + 1);
      write(entry, depth + 1);
    }
    if (one_each_line) start_line(depth);
    text += brackets.back();
  }

  void start_line(int depth) { text.append(1, '\n').append(2 * static_cast<std::size_t>(depth), ' '); }

  bool spaced_;
};

}  // namespace

Json::Json() = default;
Json::Json(bool value) : value_(value) {}
Json::Json(double value) : value_(value) {}
Json::Json(std::string value) : value_(std::move(value)) {}
Json::Json(const char* value) : value_(std::string(value)) {}
Json::Json(Vec3 value) : Json(array({value.x, value.y, value.z})) {}
Json::Json(Array items) : value_(std::move(items)) {}
Json::Json(Object members) : value_(std::move(members)) {}
Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json& Json::operator=(const Json& other) = default;
Json& Json::operator=(Json&& other) noexcept = default;
Json::~Json() = default;

Json Json::object(std::initializer_list<Member> members) { return Json(Object(members)); }
Json Json::array(std::initializer_list<Json> items) { return Json(Array(items)); }

Json& Json::set(std::string key, Json value) {
  auto& members = std::get<Object>(value_);
  for (Member& member : members) {
    if (member.first != key) continue;
    member.second = std::move(value);
    return *this;
  }
  members.emplace_back(std::move(key), std::move(value));
  return *this;
}

Json& Json::push(Json value) {
  std::get<Array>(value_).push_back(std::move(value));
  return *this;
}

std::string Json::dump() const {
  JsonWriter writer(/*spaced=*/true);
  writer.write(*this, 0);
  return std::move(writer.text) + '\n';
}

std::string Json::dump_line() const {
  JsonWriter writer(/*spaced=*/false);
  writer.write(*this, 0);
  return std::move(writer.text);
}

}  // namespace seedplan
