#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "brachy/base/aligned.hpp"
#include "brachy/problem/problem.hpp"
#include "brachy/problem/scales.hpp"
#include "heuristics/dose/move_kernel.hpp"

namespace seedplan {

/// The dose matrix as the local search reads it: 16-bit steps, with points in compact blocks so that a move's effect
/// is concentrated in a few. It is approximate, so plans found on it are recounted. Any thread may read it once all
/// columns are filled.
///
/// Where seeds move together their doses are stored summed, modulo 2^16. Under a mirror a column on the left includes
/// its twin. With strands it also includes all earlier columns of its chain, so any strand is the difference of two.
class SearchMatrix {
 public:
  /// The problem must have at least one column.
  explicit SearchMatrix(const Problem& problem);
  /// Must be called for every column. Different columns may be filled at once.
  void fill_column(int column);

  const Problem& problem() const { return problem_; }
  const Scales& scales() const { return scales_; }
  int blocks() const { return static_cast<int>(point_of_slot_.size()) / kBlockPoints; }
  int block_words() const { return (blocks() + 63) / 64; }
  /// The problem's point in a lane of a block, or -1 for padding.
  int point_of(int slot) const { return point_of_slot_[slot]; }
  double step_gy(int slot) const { return step_gy_[slot]; }
  /// The first block whose points have the same goals, lane for lane.
  int first_like(int block) const { return first_like_[block]; }

  const std::uint16_t* column(int column) const { return steps_.data() + column * point_of_slot_.size(); }
  bool has_sums() const { return !summed_onto_.empty(); }
  /// With sums: the column to subtract to leave this one's own dose, which may be that of zeros; -1 for a column that
  /// its twin stands for.
  int summed_onto(int column) const { return summed_onto_[column]; }
  const std::uint16_t* zeros() const { return column(problem_.columns()); }
  /// The penalty of the dose that was clipped off the column.
  double column_cost(int column) const { return column_cost_[column]; }
  /// One bit for each block where the column matters most.
  const std::uint64_t* near_blocks(int column) const {
    return near_blocks_.data() + static_cast<std::size_t>(column) * block_words();
  }
  /// The closest other columns, nearest first; fewer than 64.
  std::span<const int> neighbours(int column) const {
    return std::span(neighbours_).subspan(static_cast<std::size_t>(column) * neighbour_count_, neighbour_count_);
  }
  int neighbour_count() const { return neighbour_count_; }

 private:
  void find_like_blocks();
  void plan_sums();
  void add_column(int column, std::uint16_t* sum);
  void mark_near_blocks(int column, const std::vector<float>& importance);

  const Problem& problem_;
  Scales scales_;
  std::vector<int> point_of_slot_;
  std::vector<double> step_gy_;
  int heavy_blocks_ = 0;
  std::vector<int> first_like_;
  AlignedVector<std::uint16_t> steps_;
  std::vector<int> summed_onto_;
  std::vector<double> column_cost_;
  std::vector<std::uint64_t> near_blocks_;
  int neighbour_count_ = 0;
  std::vector<int> neighbours_;
};

/// Whether a column is the one with the higher x in a pair of mirror images.
bool is_right_image(const Layout& layout, int column);

/// The `count` columns closest to a place, nearest first.
std::vector<int> closest_columns(const Layout& layout, Vec3 place, int count);

}  // namespace seedplan
