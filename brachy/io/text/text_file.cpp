#include "brachy/io/text/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

constexpr std::string_view kGuessedEncoding = "WINDOWS-1252";

[[noreturn]] void fail_to_read(const std::string& path) {
  throw InputError(fmt::format("{}: cannot read it: {}", path, std::generic_category().message(errno)));
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = static_cast<unsigned char>(text.front()) < 0x80 ? 1 : utf8_character_size(text);
    if (size == 0) return false;
    text.remove_prefix(size);
  }
  return true;
}

// Without a byte-order mark, the zero bytes of an ASCII first character show the width and the byte order.
std::string_view encoding_of(std::string_view bytes) {
  const auto zero = [&](std::size_t at) { return at < bytes.size() && bytes[at] == 0; };
  if (bytes.starts_with("\xff\xfe") || (!zero(0) && zero(1))) return zero(2) && zero(3) ? "UTF-32LE" : "UTF-16LE";
  if (zero(0) && zero(1)) return "UTF-32BE";
  if (bytes.starts_with("\xfe\xff") || zero(0)) return "UTF-16BE";
  return is_utf8(bytes) ? "UTF-8" : kGuessedEncoding;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

}  // namespace

std::string read_first_bytes(const std::string& path, std::size_t count) {
  constexpr std::size_t kChunk = 1 << 16;
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) fail_to_read(path);
  std::string bytes;
  while (bytes.size() < count && std::feof(file.get()) == 0) {
    const std::size_t had = bytes.size();
    bytes.resize(had + std::min(kChunk, count - had));
    bytes.resize(had + std::fread(bytes.data() + had, 1, bytes.size() - had, file.get()));
    if (std::ferror(file.get()) != 0) fail_to_read(path);
  }
  return bytes;
}

std::string read_bytes(const std::string& path, std::size_t max_bytes) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) fail_to_read(path);
  if (static_cast<std::size_t>(status.st_size) <= max_bytes) {
    // A pipe has no size until it has been read.
    std::string bytes = read_first_bytes(path, max_bytes + 1);
    if (bytes.size() <= max_bytes) return bytes;
  }
  throw InputError(
      fmt::format("{}: the file is larger than the limit of {:g} MiB", path, static_cast<double>(max_bytes) / 0x1p20));
}

std::optional<std::string> recoded_to_utf8(std::string_view bytes, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv does not write through it.
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::string decode_text(std::string_view bytes, const std::string& origin, const Warn& warn) {
  constexpr std::string_view kByteOrderMark = "\ufeff";
  constexpr char kDosEndOfFile = '\x1a';
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    throw InputError(fmt::format("{}: it is a workbook or an archive, not text; save a sheet as CSV", origin));
  }
  const std::string encoding(encoding_of(bytes));
  std::optional<std::string> decoded = encoding == "UTF-8" ? std::string(bytes) : recoded_to_utf8(bytes, encoding);
  if (!decoded)
    throw InputError(fmt::format("{}: it is cut short or in an unknown encoding; save it as UTF-8", origin));
  std::string text = std::move(*decoded);
  if (text.find('\0') != std::string::npos) throw InputError(fmt::format("{}: it is not a text file", origin));
  if (encoding == kGuessedEncoding && warn) {
    warn(fmt::format("{}: it is not UTF-8, so names in it are read as Windows-1252 and may be wrong", origin));
  }
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  if (text.ends_with(kDosEndOfFile)) text.pop_back();
  unify_line_ends(text);
  return text;
}

std::string read_text_file(const std::string& path, std::size_t max_bytes) {
  return decode_text(read_bytes(path, max_bytes), path);
}

bool starts_like_json(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  const std::size_t first = bytes.find_first_not_of("\0 \t\r\n\xef\xbb\xbf\xfe\xff"sv);
  return first != std::string_view::npos && "{[/"sv.find(bytes[first]) != std::string_view::npos;
}

bool is_json_file(const std::string& path) { return starts_like_json(read_first_bytes(path, 4096)); }

std::string path_beside(const std::string& file, const std::string& path) {
  return path.starts_with('/') ? path : file.substr(0, file.rfind('/') + 1) + path;
}

}  // namespace seedplan
