#include "solver/sharing/checkpoint.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {

Checkpoint::Checkpoint(std::string path, SnapshotCodec& codec) : path_(std::move(path)), codec_(codec) {
  if (is_stream(path_)) throw InputError(path_ + ": a checkpoint must be an ordinary file");
  check_writable(path_);
}

std::optional<Snapshot> Checkpoint::load() const {
  constexpr std::size_t kLargestCheckpointBytes = std::size_t{4} << 30;
  if (std::error_code ignored; !std::filesystem::exists(path_, ignored)) return std::nullopt;
  const std::string text = read_bytes(path_, kLargestCheckpointBytes);
  try {
    return codec_.decode(text);
  } catch (const InputError& error) {
    throw InputError(path_ + ": " + error.what());
  }
}

void Checkpoint::save(const Snapshot& snapshot) {
  const double began = seconds_since(opened_);
  next_save_seconds_ = began + std::clamp(began / 10, 0.25, 30.0);
  write_file(path_, codec_.encode(snapshot));
  next_save_seconds_ = std::max(next_save_seconds_, began + 30 * (seconds_since(opened_) - began));
}

}  // namespace seedplan
