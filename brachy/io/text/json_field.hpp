#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/io/text/json.hpp"

namespace seedplan {

/// A place in a user's JSON file. It keeps the file's content alive. Keys match in any letter case, a null member
/// counts as absent, and a wrong value throws an InputError such as "case.json: point_groups[2].lower: ...".
class JsonField {
 public:
  static constexpr double kLargest = std::numeric_limits<double>::max();

  static JsonField read_file(const std::string& path, Warn warn = {});
  /// `bytes` may be in any encoding that decode_text() reads.
  static JsonField parse(std::string_view bytes, std::string origin, Warn warn = {});

  /// A member that must be there.
  JsonField operator[](std::string_view key) const;
  std::optional<JsonField> find(std::string_view key) const;
  /// Call this first on each object. A key close to a known one is an error that names the right one;
  /// any other unknown key is ignored with a warning, or silently where it is "comment" or starts with '_'.
  void expect_keys(const std::vector<std::string>& known) const;
  /// Checks "format" and "version" where they are present.
  void expect_format(std::string_view format, int newest_version) const;
  std::vector<std::pair<std::string, JsonField>> members() const;
  std::vector<JsonField> items(std::size_t limit = limits::kPositions) const;
  /// The items of an array, or any other value as the only item.
  std::vector<JsonField> one_or_more(std::size_t limit = limits::kPositions) const;

  bool is_array() const { return value_->get_if<Json::Array>() != nullptr; }
  bool is_object() const { return value_->get_if<Json::Object>() != nullptr; }
  bool is_text() const { return value_->get_if<std::string>() != nullptr; }
  const Json& value() const { return *value_; }

  /// A number in quotes counts too. So does "inf", where `high` is infinite.
  double number(double low = -kLargest, double high = kLargest) const;
  double positive_number(double high = kLargest) const;
  int integer(int low = 0, int high = std::numeric_limits<int>::max()) const;
  bool boolean() const;
  /// A string, or a number or truth value as it would be typed.
  std::string text() const;
  /// The index of the value among `names`.
  int choice(std::span<const std::string> names) const;
  std::vector<double> numbers(std::size_t limit, double low = -kLargest, double high = kLargest) const;
  /// [x, y, z] in millimetres.
  Vec3 point() const;
  Vec2 plane_point() const;
  std::vector<Vec3> points(std::size_t limit) const;

  const std::string& origin() const;
  const Warn& warner() const;
  [[noreturn]] void fail(std::string_view cause) const;
  void warn(std::string_view doubt) const;
  /// Runs `work`, which knows nothing of files, and puts this place before any InputError from it.
  template <typename Work>
  auto blame_for(const Work& work) const {
    try {
      return work();
    } catch (const InputError& error) {
      fail(error.what());
    }
  }

 private:
  struct Document;
  JsonField(std::shared_ptr<const Document> document, const Json* value);
  const Json::Array& array(std::size_t limit) const;
  const Json::Object& object() const;
  std::string located(std::string_view message) const;

  std::shared_ptr<const Document> document_;
  const Json* value_;
};

}  // namespace seedplan
