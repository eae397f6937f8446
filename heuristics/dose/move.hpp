#pragma once

#include <algorithm>
#include <array>
#include <span>

namespace seedplan {

inline bool holds(std::span<const int> columns, int column) {
  return std::ranges::find(columns, column) != columns.end();
}

/// Seeds taken out and put in at once, as columns.
class Move {
 public:
  static constexpr int kCapacity = 64;

  void clear() { removed_count_ = added_count_ = 0; }
  /// These return false where the move is full.
  bool remove(int column) { return append(removed_, removed_count_, column); }
  bool add(int column) { return append(added_, added_count_, column); }

  std::span<const int> removed() const { return {removed_.data(), static_cast<std::size_t>(removed_count_)}; }
  std::span<const int> added() const { return {added_.data(), static_cast<std::size_t>(added_count_)}; }

 private:
  static bool append(std::array<int, kCapacity>& columns, int& count, int column) {
    if (count == kCapacity) return false;
    columns[count++] = column;
    return true;
  }

  int removed_count_ = 0;
  int added_count_ = 0;
  std::array<int, kCapacity> removed_{};
  std::array<int, kCapacity> added_{};
};

}  // namespace seedplan
