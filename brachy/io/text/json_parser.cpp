// The only file that includes nlohmann-json. Its event interface lets the limits act before memory is spent.
#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "brachy/base/errors.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/text/json.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

// The usual slips in plain words. `at` is the last character that the parser read.
std::string syntax_fault(std::string_view text, std::size_t at, std::string_view parser_message) {
  if (trimmed(text).empty()) return "the file is empty";
  if (!starts_like_json(text)) return "the file does not start with '{'";
  if (at >= text.size()) return "the file ends too early";
  const char last = text[at];
  const std::string_view before = trimmed(text.substr(0, at));
  const std::string_view from_here = text.substr(at);
  if ((last == '}' || last == ']') && before.ends_with(',')) return fmt::format("remove the comma before '{}'", last);
  if (from_here.starts_with("NaN") || from_here.starts_with("Inf")) {
    return "numbers must be finite; null stands for no bound";
  }
  if (last == '\'' || from_here.starts_with("\u201c") || from_here.starts_with("\u201e")) {
    return "text needs straight double quotes";
  }
  if (from_here.starts_with("\u00a0")) return "replace the no-break space by a plain one";
  if (parser_message.find("number overflow") != std::string_view::npos) return "a number is too large";
  if (parser_message.find("object key - unexpected number") != std::string_view::npos) {
    return "a number stands where a key should; decimals need a point, not a comma";
  }
  if (const std::size_t dash = parser_message.find(" - "); dash != std::string_view::npos) {
    parser_message.remove_prefix(dash + 3);
  }
  return printable(parser_message.substr(0, parser_message.find("; last read")));
}

class JsonBuilder {
 public:
  JsonBuilder(std::string_view text, const std::string& origin) : text_(text), origin_(origin) {}

  Json result() { return std::move(open_.front().items.front()); }

  bool null() { return add(Json()); }
  bool boolean(bool value) { return add(value); }
  bool number_integer(std::int64_t value) { return add(value); }
  bool number_unsigned(std::uint64_t value) { return add(value); }
  bool number_float(double value, const std::string& /*as_written*/) { return add(value); }
  bool string(std::string& value) { return add(std::move(value)); }
  bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(std::size_t /*size*/) { return descend(); }
  bool start_array(std::size_t /*size*/) {
    descend();
    open_.back().items.reserve(3);  // Nearly every list is a point.
    return true;
  }
  bool key(std::string& name) {
    open_.back().members.emplace_back(std::move(name), Json());
    return true;
  }
  bool end_object() { return ascend(std::move(open_.back().members)); }
  bool end_array() { return ascend(std::move(open_.back().items)); }

  bool parse_error(std::size_t bytes_read, const std::string& /*token*/, const std::exception& error) {
    const std::size_t at = std::max<std::size_t>(bytes_read, 1) - 1;
    const std::string_view before = text_.substr(0, at);
    throw InputError(fmt::format("{}: not valid JSON at line {}, column {}: {}", origin_,
                                 std::count(before.begin(), before.end(), '\n') + 1, before.size() - before.rfind('\n'),
                                 syntax_fault(text_, at, error.what())));
  }

 private:
  struct Container {
    Json::Array items;
    Json::Object members;
  };

  bool add(Json value) {
    Container& inner = open_.back();
    (inner.members.empty() ? inner.items.emplace_back() : inner.members.back().second) = std::move(value);
    return true;
  }
  bool descend() {
    if (open_.size() > limits::kNesting) {
      throw InputError(fmt::format("{}: it is nested deeper than the limit of {} levels", origin_, limits::kNesting));
    }
    open_.emplace_back();
    return true;
  }
  bool ascend(Json finished) {
    open_.pop_back();
    return add(std::move(finished));
  }

  std::string_view text_;
  const std::string& origin_;
  std::vector<Container> open_ = std::vector<Container>(1);
};

}  // namespace

Json parse_json(std::string_view text, const std::string& origin) {
  // Each value but the outermost follows one of these, so an oversized file is refused before anything is built.
  const auto separators =
      std::count_if(text.begin(), text.end(), [](char c) { return c == ',' || c == '[' || c == '{'; });
  if (static_cast<std::size_t>(separators) > limits::kTextValues) {
    throw InputError(fmt::format("{}: it has more values than the limit of {}", origin, limits::kTextValues));
  }
  JsonBuilder builder(text, origin);
  nlohmann::json::sax_parse(text.begin(), text.end(), &builder, nlohmann::json::input_format_t::json, /*strict=*/true,
                            /*ignore_comments=*/true);
  return builder.result();
}

}  // namespace seedplan
