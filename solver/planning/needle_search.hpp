#pragma once

#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "brachy/base/work.hpp"
#include "heuristics/dose/search_matrix.hpp"
#include "solver/planning/needle_stock.hpp"

namespace seedplan {

/// What an amount costs: a little for all of it, and more for what lies beyond an allowance.
struct Tariff {
  double each = 1;
  double allowed = 0;
  double each_beyond = 0;

  double cost(double amount) const { return each * amount + (amount > allowed ? each_beyond * (amount - allowed) : 0); }
};

/// Some points, and what their penalty costs.
class PricedPoints {
 public:
  /// Nothing where the deadline passes first. Uses the threads of the calling task arena.
  static std::unique_ptr<PricedPoints> make(const Case& input, Model model, const Layout& layout, Tariff tariff,
                                            const Deadline& deadline);
  PricedPoints(Problem problem, Tariff priced) : tariff(priced), problem_(std::move(problem)), matrix_(problem_) {}

  const SearchMatrix& matrix() const { return matrix_; }

  Tariff tariff;
  /// The penalty of the search's start on a finer sample. It corrects these points' own.
  std::optional<double> true_penalty;

 private:
  Problem problem_;
  SearchMatrix matrix_;
};

struct NeedleSearch {
  const NeedleStock& stock;
  std::span<const std::unique_ptr<PricedPoints>> parts;
  double change_cost = 0;
  double prescription_gy = 0;

  struct Result {
    NeedleLoads plan;
    double cost = 0;  ///< Of the parts, the needles and seeds, and the changes; approximate.
  };
  /// Anneals again and again until the meter is exhausted. The start and the result meet the rules and suit the stock.
  Result improve(const NeedleLoads& start, Random random, WorkMeter& meter) const;
};

}  // namespace seedplan
