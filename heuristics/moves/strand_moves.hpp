#pragma once

#include <span>
#include <vector>

#include "brachy/base/random.hpp"
#include "heuristics/dose/search_matrix.hpp"
#include "heuristics/moves/loading.hpp"

namespace seedplan {

/// Draws moves of whole loadings, for plans of strands, where nearly every move of one seed would break a strand.
/// Mirror images are left to the caller. One thread owns it.
class StrandMoves {
 public:
  StrandMoves(const SearchMatrix& matrix, const Loading& loading, Random& random)
      : matrix_(matrix), layout_(loading.layout()), loading_(loading), random_(random) {}

  /// Changes the strand of one of the plan's seeds, and at times another. False where the draw came to nothing.
  bool draw(Move& move, int seed);
  /// A strand through a column of an empty needle.
  bool draw_new(Move& move, int column);

 private:
  /// Reads the strand of a seed into old_, and returns the seed's place in it.
  int read_strand(int seed);
  /// Lays new_ through a column, with as many seeds on each side as wished or as fit.
  void lay_strand(int column, int below, int above);
  /// Adds the difference between old_ and new_ to the move.
  bool exchange(Move& move) const;

  bool reload(Move& move, int seed);
  bool carry(Move& move, int seed, int to_column);
  bool change_end(Move& move, int seed, int growth);
  bool fit_seed_limit(Move& move);
  int seed_beside(int column);
  int slight_change();

  const SearchMatrix& matrix_;
  const Layout& layout_;
  const Loading& loading_;
  Random& random_;
  std::vector<int> old_;  ///< In rising z, like the next.
  std::vector<int> new_;
};

}  // namespace seedplan
