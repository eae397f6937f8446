#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brachy/problem/layout.hpp"
#include "heuristics/dose/move.hpp"

namespace seedplan {

/// The seeds of a changing plan, with the counts that the implant rules are about. One thread owns it.
class Loading {
 public:
  explicit Loading(const Layout& layout);

  void reset(std::span<const int> selection);
  void apply(const Move& move);

  /// The change in needle and seed costs, or nothing where the move would break a rule. The move must remove only
  /// seeds of the plan and add only others, each once. A plan below the minimum of seeds may grow toward it.
  std::optional<double> cost_change(const Move& move) const {
    return unconstrained_ ? 0 : constrained_cost_change(move);
  }

  const Layout& layout() const { return layout_; }
  const Selection& selection() const { return selection_; }
  int seeds() const { return static_cast<int>(selection_.size()); }
  bool has(int column) const { return index_of_[column] >= 0; }
  int seeds_in(int needle) const { return seeds_in_[needle]; }
  double cost() const { return layout_.needle_cost * needles_ + layout_.seed_cost * seeds(); }

 private:
  std::optional<double> constrained_cost_change(const Move& move) const;
  /// The rest need the move marked.
  void mark(const Move& move) const;
  bool is_moved(int column) const { return moved_in_[column] == mark_; }
  bool has_after(int column) const { return has(column) != is_moved(column); }
  bool clashes(const Move& move) const;
  bool is_mirrored(const Move& move) const;
  bool is_one_strand_after(int needle) const;
  void insert(int column);
  void erase(int column);

  const Layout& layout_;
  bool unconstrained_;
  Selection selection_;
  std::vector<int> index_of_;
  std::vector<int> needle_of_;
  std::vector<int> seeds_in_;
  int needles_ = 0;
  mutable std::vector<std::uint64_t> moved_in_;  ///< For each column, the mark of the last move that had it.
  mutable std::uint64_t mark_ = 0;
};

/// Under a mirror, completes a move with the images of its seeds. False where the move is full.
bool add_mirror_images(const Layout& layout, Move& move);

/// A plan that meets all rules and keeps what it can of `wanted`, whose earlier seeds come first.
Selection repaired(const Layout& layout, std::span<const int> wanted);

}  // namespace seedplan
