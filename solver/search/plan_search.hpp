#pragma once

#include <array>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "heuristics/annealer.hpp"
#include "heuristics/population.hpp"
#include "solver/runtime/job.hpp"
#include "solver/tree/nodes/proof_data.hpp"

namespace seedplan {

/// The search for good plans, as a source of jobs. Several searchers each make one attempt after another, in slices,
/// and share their best results.
class PlanSearch {
 public:
  /// The matrix must be filled, and outlive this.
  PlanSearch(const SearchMatrix& matrix, const Techniques& techniques, int searchers, std::uint64_t rng_seed);

  /// What an attempt may draw on.
  struct Situation {
    const Incumbent& incumbent;
    const ProofData* proof_data;  ///< May be null, like the next.
    std::shared_ptr<const RelaxedPoint> fractional_plan;
    double work_left;  ///< What one searcher can still expect to do.
  };
  /// Nothing while all searchers are busy.
  std::optional<Job> next_job(const Situation& situation, double budget);

 private:
  enum class Method { greedy, annealing, local_annealing, crossover, mirroring, rounding, diving, subtree, count };
  struct Attempt {
    Method method = Method::greedy;
    AnnealRun run;
    Selection mate;  ///< For a crossover or a mirroring, the plan to join to the start.
    const ProofData* proof_data = nullptr;
    std::shared_ptr<const RelaxedPoint> fractional_plan;
    int epoch = 0;
    bool begun = false;
    bool complete = false;  ///< For a subtree.
  };
  struct Searcher {
    Searcher(const SearchMatrix& matrix, Random random) : annealer(matrix, random) {}
    Annealer annealer;
    std::optional<Attempt> attempt;
    bool started = false;
    bool busy = false;
  };
  struct Record {
    double share = 0;
    double work = 0;
    int successes = 0;
  };

  bool is_possible(Method method, const Situation& situation) const;
  Method choose_method(const Situation& situation) const;
  Attempt plan_attempt(Method method, const Situation& situation);
  std::vector<int> ball(int columns);
  void run_slice(Searcher& searcher, JobContext& context) const;
  void commit_slice(Searcher& searcher, const JobContext& context);
  Record& record_of(Method method) { return records_[static_cast<std::size_t>(method)]; }

  const SearchMatrix& matrix_;
  const Layout& layout_;
  Random random_;
  std::vector<int> mirror_;
  std::deque<Searcher> searchers_;
  std::size_t turn_ = 0;
  Population population_;
  std::array<Record, static_cast<std::size_t>(Method::count)> records_{};
  double work_ = 0;
  double best_penalty_ = std::numeric_limits<double>::infinity();
  int subtree_columns_ = 16;
};

}  // namespace seedplan
