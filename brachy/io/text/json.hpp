#pragma once

#include <concepts>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "brachy/base/vec3.hpp"

namespace seedplan {

/// A JSON value. Objects keep their keys in order. To read a user's file, see JsonField.
///
///     Json::object({{"seeds", 54}, {"target", Json::object({{"V100", 92.7}})}}).dump()
class Json {
 public:
  using Array = std::vector<Json>;
  using Member = std::pair<std::string, Json>;
  using Object = std::vector<Member>;

  Json();
  Json(bool value);
  Json(double value);  ///< Written as null where it is not finite.
  template <std::integral Integer>
  Json(Integer value) : Json(static_cast<double>(value)) {}
  Json(std::string value);
  Json(const char* value);
  Json(Vec3 value);
  Json(Array items);
  Json(Object members);
  // Defined once, in json.cpp: inlining them into every user doubles its compile time.
  Json(const Json& other);
  Json(Json&& other) noexcept;
  Json& operator=(const Json& other);
  Json& operator=(Json&& other) noexcept;
  ~Json();

  static Json object(std::initializer_list<Member> members = {});
  static Json array(std::initializer_list<Json> items = {});
  /// An array of anything that converts to Json.
  template <typename Range>
  static Json array_of(const Range& values) {
    return Json(Array(values.begin(), values.end()));
  }

  /// Adds a member to an object, or replaces it.
  Json& set(std::string key, Json value);
  /// Adds an item to an array.
  Json& push(Json value);

  /// The value as bool, double, std::string, Array or Object; null where it is something else.
  template <typename Type>
  const Type* get_if() const {
    return std::get_if<Type>(&value_);
  }
  bool is_null() const { return value_.index() == 0; }

  /// Indented, with short values on one line and a final line end. Numbers read back exactly.
  std::string dump() const;
  /// On one line without spaces or a line end. '<' is escaped in both forms, so they are safe inside HTML.
  std::string dump_line() const;

 private:
  std::variant<std::monostate, bool, double, std::string, Array, Object> value_;
};

/// Parses UTF-8 text within the limits; comments are allowed. Throws InputError with `origin` and the line.
Json parse_json(std::string_view text, const std::string& origin);

}  // namespace seedplan
