#include "brachy/io/text/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <system_error>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kWriteBufferBytes = 1 << 20;
constexpr mode_t kNewFileMode = 0666;

[[noreturn]] void fail_to_write(const std::string& path, int error) {
  throw InputError(fmt::format("{}: cannot write it: {}", path, std::generic_category().message(error)));
}

// The link's target need not exist yet, which rules out realpath().
std::string followed(std::string path) {
  constexpr int kMostLinks = 40;
  std::string link(PATH_MAX, '\0');
  for (int step = 0; step < kMostLinks; ++step) {
    const ssize_t size = readlink(path.c_str(), link.data(), link.size());
    if (size <= 0) break;
    path = path_beside(path, link.substr(0, size));
  }
  return path;
}

std::string scratch_name_beside(const std::string& target) {
  static std::atomic<int> serial = 0;
  timespec now{};
  clock_gettime(CLOCK_REALTIME, &now);  // Processes on several hosts may share a folder and a process number.
  return path_beside(target, fmt::format(".seedplan-{}-{}-{}.part", getpid(), now.tv_nsec, serial++));
}

bool same_inode(const std::string& a, const std::string& b) {
  struct stat first {};
  struct stat second {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (path_.empty()) throw InputError("an output file needs a name");
  if (is_stream(path_)) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    open_scratch();
  }
  if (descriptor_ < 0) fail_to_write(path_, errno);
}

void OutputFile::open_scratch() {
  target_ = followed(path_);
  struct stat previous {};
  const bool exists = stat(target_.c_str(), &previous) == 0;
  if (!exists && errno != ENOENT) fail_to_write(path_, errno);
  if (exists && S_ISDIR(previous.st_mode)) fail_to_write(path_, EISDIR);
  if (exists && access(target_.c_str(), W_OK) != 0) fail_to_write(path_, errno);
#ifdef O_TMPFILE
  // A file without a name leaves nothing behind when the process is killed. commit() names it through /proc.
  if (access("/proc/self/fd", F_OK) == 0) {
    descriptor_ = open(path_beside(target_, ".").c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kNewFileMode);
  }
#endif
  if (descriptor_ < 0) {
    scratch_ = scratch_name_beside(target_);
    descriptor_ = open(scratch_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kNewFileMode);
  }
  if (exists && descriptor_ >= 0) fchmod(descriptor_, previous.st_mode & ACCESSPERMS);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!scratch_.empty()) unlink(scratch_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kWriteBufferBytes) flush();
}

void OutputFile::flush() {
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) fail_to_write(path_, errno);
    if (written > 0) rest.remove_prefix(written);
  }
  buffer_.clear();
}

void OutputFile::commit() {
  flush();
  if (target_.empty()) return;
  // Some file systems report a full disk only here.
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, errno);
  if (scratch_.empty()) {
    const std::string name = scratch_name_beside(target_);
    const std::string nameless = fmt::format("/proc/self/fd/{}", descriptor_);
    if (linkat(AT_FDCWD, nameless.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) fail_to_write(path_, errno);
    scratch_ = name;
  }
  if (std::rename(scratch_.c_str(), target_.c_str()) != 0) fail_to_write(path_, errno);
  scratch_.clear();
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void check_writable(const std::string& path) {
  if (!is_stream(path)) {
    const OutputFile never_committed(path);
  } else if (access(path.c_str(), W_OK) != 0) {  // Opening a pipe and closing it would end its reader.
    fail_to_write(path, errno);
  }
}

bool is_stream(const std::string& path) {
  for (const std::string_view open_file : {"/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"}) {
    if (path.starts_with(open_file)) return true;
  }
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

bool same_file(const std::string& a, const std::string& b) {
  if (same_inode(a, b)) return true;
  const std::string first = followed(a);
  const std::string second = followed(b);
  return first.substr(first.rfind('/') + 1) == second.substr(second.rfind('/') + 1) &&
         same_inode(path_beside(first, "."), path_beside(second, "."));
}

}  // namespace seedplan
