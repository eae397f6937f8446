#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "heuristics/population.hpp"
#include "solver/search/heuristic.hpp"

namespace seedplan {

/// The search for good plans, as a source of jobs. Several searchers each make one attempt after another, in slices,
/// and share their best results.
class PlanSearch {
 public:
  /// The matrix must be filled. It and the techniques must outlive this.
  PlanSearch(const SearchMatrix& matrix, const Techniques& techniques, int searchers, std::uint64_t rng_seed);

  /// Nothing while all searchers are busy, or no heuristic can start.
  std::optional<Job> next_job(const Situation& situation, double budget);
  /// Whether no job is running.
  bool idle() const;

 private:
  /// How one heuristic has fared.
  struct Record {
    const Heuristic* heuristic = nullptr;
    std::string credit_with_annealing;
    double work = 0;
    int attempts = 0;
    int successes = 0;
    int ease = 0;
  };
  struct Searcher {
    Searcher(const SearchMatrix& matrix, std::uint64_t rng_seed, int index)
        : annealer(matrix, Random(rng_seed, index + 1)), random(~rng_seed, index) {}
    Annealer annealer;
    Random random;
    std::optional<Attempt> attempt;
    Record* record = nullptr;  ///< Of the present or last attempt.
    ScoredPlan built;
    int ease = 0;
    int epoch = 0;
    double work_booked = 0;  ///< Counted in advance, and not yet done.
    bool begun = false;
    bool busy = false;
  };

  SearchView view_for(const Record& record, const Situation& situation);
  Record* choose(const Situation& situation, bool opening);
  bool plan_attempt(Searcher& searcher, const Situation& situation);
  void run_slice(Searcher& searcher, JobContext& context) const;
  void commit_slice(Searcher& searcher, const JobContext& context);

  const SearchMatrix& matrix_;
  const Layout& layout_;
  const Techniques& techniques_;
  Random random_;
  std::deque<Searcher> searchers_;
  std::size_t turn_ = 0;
  Population population_;
  std::vector<Record> records_;
  double work_ = 0;
  double best_penalty_ = std::numeric_limits<double>::infinity();
};

}  // namespace seedplan
