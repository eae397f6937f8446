#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lp/linear/conditional_cover.hpp"
#include "lp/linear/first_order.hpp"
#include "lp/linear/row_pool.hpp"

namespace seedplan {

/// What one part of a round has found about some points.
struct Findings {
  std::vector<Row> cuts;
  std::vector<DoseFloor> floors;
};

/// Strengthens the root's relaxation round by round: next_program, a solve by the caller, take_solution, and then
/// look_at for all parts. Once plain cuts slow down in Model 1 it goes on under a **ceiling**: it supposes that some
/// plan has a penalty below that, and either raises the relaxation to the ceiling or lowers the ceiling to meet it.
class CutRounds {
 public:
  struct Uses {
    bool cuts = true;
    bool ceilings = true;
  };
  /// The domain must outlive this.
  CutRounds(const Problem& problem, const Domain& domain, Uses uses, WorkMeter& meter);
  CutRounds(const CutRounds&) = delete;
  CutRounds& operator=(const CutRounds&) = delete;

  /// Takes in the findings. point() is then a start for the program.
  const std::shared_ptr<const FirstOrderMatrix>& next_program(std::vector<Findings> findings, WorkMeter& meter);
  RelaxedPoint& point() { return point_; }
  /// The program and the findings hold only for plans with a penalty below this. It is infinite at first.
  double ceiling() const;

  enum class Next { look, solve, solve_closely, stop };
  /// Given the program's bound for plans below the ceiling and the cutoff, with its solution in point(). It is quick.
  Next take_solution(double bound, double cutoff);

  int parts() const;
  /// Different parts may be looked at at once.
  Findings look_at(int part, WorkMeter& meter) const;

 private:
  struct Start {
    RowPool pool;
    RelaxedPoint point;
    double bound;
  };
  Next after_plain_round(double cutoff);
  Next after_round_under_ceiling(double cutoff);
  double recent_gain() const;
  void restart();

  const Problem& problem_;
  const Domain& domain_;
  Uses uses_;
  RowPool pool_;
  RelaxedPoint point_;
  std::vector<float> centre_;  ///< A running mean of the solutions.
  std::shared_ptr<const FirstOrderMatrix> lp_;
  std::optional<DoseFloors> floors_;
  std::optional<ConditionalCovers> covers_;
  std::vector<double> bounds_;  ///< The best after each round since the last ceiling was set.
  int round_ = 0;
  bool closing_ = false;
  std::optional<Start> start_;  ///< The last relaxation that holds for every plan.
  std::optional<double> next_ceiling_;
  bool gave_way_ = false;
};

}  // namespace seedplan
