#pragma once

#include <optional>
#include <string>

#include "brachy/base/deadline.hpp"
#include "solver/sharing/snapshot.hpp"

namespace seedplan {

/// A file that holds the latest snapshot of a proof, whole or not at all.
class Checkpoint {
 public:
  /// Throws InputError where the file could not be written. The codec must outlive this.
  Checkpoint(std::string path, SnapshotCodec& codec);

  /// Nothing where the file does not exist. Throws InputError, naming it, where it cannot be resumed.
  std::optional<Snapshot> load() const;
  /// Saves are frequent in a short run, and never take more than a few percent of a long one.
  bool is_due() const { return seconds_since(opened_) >= next_save_seconds_; }
  void save(const Snapshot& snapshot);

 private:
  std::string path_;
  SnapshotCodec& codec_;
  Clock::time_point opened_ = Clock::now();
  double next_save_seconds_ = 0.25;
};

}  // namespace seedplan
