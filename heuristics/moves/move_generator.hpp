#pragma once

#include <vector>

#include "brachy/base/random.hpp"
#include "heuristics/dose/search_matrix.hpp"
#include "heuristics/moves/loading.hpp"
#include "heuristics/moves/strand_moves.hpp"

namespace seedplan {

/// Draws random moves for a plan: of one seed, of two close seeds, and of whole needles or strands,
/// each with its mirror image where the rules ask for one. One thread owns it.
class MoveGenerator {
 public:
  MoveGenerator(const SearchMatrix& matrix, const Loading& loading, Random& random);

  /// Moves use only these columns; none means all. A seed that could leave them would never be drawn back.
  void focus_on(std::vector<int> columns);
  /// Must follow each change of the plan.
  void plan_changed();

  /// False where the draw came to nothing. The move may still break an implant rule.
  /// Shifts that lately cost far more than `allowed` are mostly passed over.
  bool draw(Move& move, float allowed);
  /// Tells what the move last drawn would cost.
  void remember(float change) {
    if (drawn_shift_ != nullptr) *drawn_shift_ = change;
  }
  /// What a poor move costs.
  void set_move_scale(float scale) { move_scale_ = scale; }
  /// A move that only adds: one seed, a strand, or the fewest seeds that a new needle must have.
  bool draw_addition(Move& move);

 private:
  int any_column();
  int any_seed() { return seeds_[random_.below(static_cast<int>(seeds_.size()))]; }
  int neighbour_of(int column);
  /// A random neighbour that is in the plan, or -1.
  int seed_near(int column);
  bool add_if_free(Move& move, int column) const;
  bool shift_one(Move& move);
  bool shift(Move& move, int seed);
  bool shift_along_needle(Move& move, int seed);
  bool shift_two(Move& move);
  bool split(Move& move);
  bool merge(Move& move);
  bool remove_needle(Move& move, int needle) const;
  bool move_needle(Move& move, int to_column);
  bool draw_needle_move(Move& move);
  bool add_seeds(Move& move);
  bool draw_one_side(Move& move);

  const SearchMatrix& matrix_;
  const Layout& layout_;
  const Loading& loading_;
  Random& random_;
  bool needles_matter_;
  bool mirrored_;
  StrandMoves strand_moves_;
  std::vector<int> focus_;
  std::vector<char> closed_;  ///< For each column, whether it is out of focus.
  std::vector<int> seeds_;
  const MoveKernel& kernel_ = vector_move_kernels().front();
  std::size_t costs_per_column_;
  AlignedVector<float> shift_cost_;  ///< For each column and neighbour; it fades as its seed is drawn.
  float* drawn_shift_ = nullptr;
  float allowed_ = 0;
  float move_scale_ = 0;
};

}  // namespace seedplan
