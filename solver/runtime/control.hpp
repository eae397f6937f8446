#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace seedplan {

/// The processes that share one proof, and the messages between them. Rank 0 leads. Messages from one rank arrive in
/// order. A solve calls it from any thread, but from one at a time.
class Cluster {
 public:
  struct Message {
    int from = 0;
    std::string text;
  };
  virtual ~Cluster() = default;
  virtual int rank() const = 0;
  virtual int ranks() const = 0;
  /// Neither of these waits.
  virtual void send(int to, std::string text) = 0;
  virtual std::optional<Message> receive() = 0;
};

/// One job of a solve, for timelines and for replaying its tree.
struct JobRecord {
  std::string_view kind;
  std::int64_t number = 0;  ///< Among the proof's jobs, from 1; 0 for any other.
  std::int64_t after = 0;   ///< The last of the proof's jobs that it had to wait for; 0 for none.
  int thread = 0;
  double start_seconds = 0;
  double seconds = 0;
  std::int64_t nodes = 0;
};

}  // namespace seedplan
