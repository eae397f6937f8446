#pragma once

#include <string>
#include <vector>

namespace seedplan {

/// A new empty folder that is removed with all its content.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  /// Sorted.
  std::vector<std::string> names() const;

 private:
  std::string folder_;
};

}  // namespace seedplan
