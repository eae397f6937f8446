#pragma once

#include <string>
#include <string_view>

namespace seedplan {

/// A file that appears whole, at commit(), or not at all. Until then any previous file stays as it is.
/// Links are followed. Devices and pipes, such as /dev/null, are written directly.
/// Every failure is an InputError that names the path and the cause.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Buffered, so small pieces are cheap.
  void write(std::string_view bytes);
  void commit();

 private:
  void open_scratch();
  void flush();

  std::string path_;
  std::string target_;   ///< The file that commit() replaces; empty for a device or pipe.
  std::string scratch_;  ///< The name of the unfinished file, while it has one.
  std::string buffer_;
  int descriptor_ = -1;
};

void write_file(const std::string& path, std::string_view bytes);

/// Throws where `path` could not be written, and changes nothing. Call it before long work.
void check_writable(const std::string& path);

/// Whether `path` is a device or a pipe, which cannot be written a second time from the start.
bool is_stream(const std::string& path);

/// Whether two paths lead to one file, which need not exist yet.
bool same_file(const std::string& a, const std::string& b);

}  // namespace seedplan
