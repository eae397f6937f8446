#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "brachy/problem/problem.hpp"
#include "solver/tree/nodes/frontier.hpp"

namespace seedplan {

/// What a proof has cost so far, over all its runs.
struct Effort {
  std::int64_t nodes = 0;
  double seconds = 0;
  double search_work = 0;
  double proof_work = 0;
};

/// A proof in progress: the content of a checkpoint, and of a message between ranks.
struct Snapshot {
  Selection plan;
  Effort effort;
  Frontier frontier;
};

/// Turns the snapshots of one problem into text and back. docs/formats.md has the format.
class SnapshotCodec {
 public:
  explicit SnapshotCodec(const Problem& problem);

  std::string encode(const Snapshot& snapshot) const;
  /// Throws InputError for text that is damaged, of a later version or of another problem. The nodes' count limits
  /// point into this codec.
  Snapshot decode(std::string_view text);

 private:
  class Reader;
  void check_problem(Reader& reader) const;
  Node read_node(Reader& reader, const std::vector<const std::vector<int>*>& lists,
                 std::vector<std::shared_ptr<const std::vector<int>>>& orders) const;

  const Problem& problem_;
  std::uint64_t structure_;
  /// Sums that any change of a dose, bound or weight would alter. Unlike a hash they survive another machine's
  /// rounding.
  std::array<double, 5> sums_{};
  std::set<std::vector<int>> lists_;
};

}  // namespace seedplan
