// Proofs that are resumed from checkpoints or shared between ranks, against enumeration.
#include <doctest/doctest.h>

#include <cmath>
#include <deque>
#include <filesystem>
#include <mutex>
#include <thread>

#include "brachy/base/errors.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "solver/solve.hpp"
#include "tests/support/random_case.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace seedplan::testing {
namespace {

constexpr Model kDeviation{ModelKind::least_deviation};

// Without heuristics and with weak bounds, even a small problem has a tree of many jobs.
SolveOptions laborious(int index) {
  SolveOptions options{.time_limit_seconds = INFINITY, .threads = 1 + index % 2};
  options.techniques.heuristics = false;
  options.techniques.clipped_bound = index % 4 != 1;
  options.techniques.reduced_cost_fixing = false;
  options.techniques.enumeration = index % 2 == 0;
  return options;
}

// Returns the number of runs.
int resume_until_optimal(const Problem& problem, SolveOptions options, SolveControl control, double optimum) {
  const ScratchFolder folder;
  control.checkpoint_path = folder.path("proof");
  Plan last{.penalty = INFINITY};
  int runs = 0;
  for (; last.status != Status::optimal; ++runs, options.work_limit *= 1.3) {
    options.threads = 1 + runs % 3;
    const Plan plan = solve(problem, options, control);
    CHECK(plan.bound >= last.bound);
    CHECK(plan.bound <= optimum * (1 + 1e-8));
    CHECK(plan.penalty <= last.penalty);
    CHECK(plan.stats.nodes >= last.stats.nodes);
    last = plan;
  }
  CHECK(last.penalty == doctest::Approx(optimum).epsilon(1e-8));
  options.time_limit_seconds = 0;
  CHECK(solve(problem, options, control).status == Status::optimal);
  return runs;
}

TEST_CASE("a proof that is resumed again and again equals enumeration") {
  int runs = 0;
  for (int index = 0; index < 36; index += kStride) {
    CAPTURE(index);
    const Problem problem = make_problem(random_case(index, mixed_recipe(index, 14)), mixed_model(index));
    const Optimum best = enumerated_optimum(problem);
    SolveOptions options = laborious(index);
    options.work_limit = 0.2;
    runs +=
        resume_until_optimal(problem, options, {.known_plan = problem.layout().seeds_of(best.selection)}, best.penalty);
  }
  CHECK(runs > 100 / kStride);
}

TEST_CASE("the passes of an enumeration and a tree of pair bounds are resumed") {
  const SolveOptions options{.time_limit_seconds = INFINITY, .work_limit = 15};
  CHECK(resume_until_optimal(make_problem(benchmark_case("small-b-mirrored"), {}), options, {}, 53) > 1);
  if (kStride > 1) return;
  CHECK(resume_until_optimal(make_problem(benchmark_case("small-c-mirrored"), {}), options, {}, 75) > 4);
  CHECK(resume_until_optimal(make_problem(benchmark_case("small-e"), kDeviation), options, {}, 14786.50347) > 4);
}

TEST_CASE("a checkpoint that is damaged, newer or of another problem is refused and left alone") {
  const ScratchFolder folder;
  const SolveControl control{.checkpoint_path = folder.path("proof")};
  const SolveOptions options{.time_limit_seconds = INFINITY, .work_limit = 5};
  const Case input = benchmark_case("small-b");
  solve(input, kDeviation, options, control);
  const std::string saved = read_bytes(control.checkpoint_path, 1 << 24);
  const auto refuses = [&](const std::string& text, const Case& asked, Model model, const std::string& cause) {
    write_file(control.checkpoint_path, text);
    CHECK_REFUSED(solve(asked, model, options, control), control.checkpoint_path);
    CHECK_REFUSED(solve(asked, model, options, control), cause);
    CHECK(read_bytes(control.checkpoint_path, 1 << 24) == text);
  };
  refuses(saved.substr(0, saved.size() / 2), input, kDeviation, "damaged");
  refuses(std::string(saved).insert(saved.find("proved ") + 7, "9"), input, kDeviation, "damaged");
  refuses(std::string(saved).replace(saved.find(" 1\n"), 2, " 2"), input, kDeviation, "version 2");
  refuses("{}", input, kDeviation, "not a seedplan checkpoint");
  refuses(saved, input, {}, "another problem");
  Case changed = input;
  SUBCASE("a rule") { changed.rules.max_needles = 5; }
  SUBCASE("a point") { changed.point_groups.back().points_mm.back().x += 1e-3; }
  SUBCASE("the prescription") { changed.prescription_gy += 1e-6; }
  refuses(saved, changed, kDeviation, "another problem");
}

TEST_CASE("a checkpoint of version 1 is resumed") {
  const ScratchFolder folder;
  const SolveControl control{.checkpoint_path = folder.path("proof")};
  std::filesystem::copy_file(SEEDPLAN_SOURCE_DIR "/tests/fixtures/checkpoint-v1.txt", control.checkpoint_path);
  const Case input = benchmark_case("small-c");
  const Plan saved = solve(input, kDeviation, {.time_limit_seconds = 0}, control);
  CHECK(saved.status == Status::time_limit);
  CHECK(saved.stats.nodes > 0);
  CHECK(saved.bound > 0.6 * saved.penalty);
  CHECK(solve(input, kDeviation, {.time_limit_seconds = INFINITY}, control).bound == doctest::Approx(9558.2986));
}

// Ranks as threads of this process.
class Mailboxes {
 public:
  explicit Mailboxes(int ranks) : boxes_(ranks) {}

  class Rank : public Cluster {
   public:
    Rank(Mailboxes& all, int rank) : all_(all), rank_(rank) {}
    int rank() const override { return rank_; }
    int ranks() const override { return static_cast<int>(all_.boxes_.size()); }
    void send(int to, std::string text) override {
      const std::scoped_lock lock(all_.mutex_);
      all_.boxes_[to].push_back({rank_, std::move(text)});
    }
    std::optional<Message> receive() override {
      const std::scoped_lock lock(all_.mutex_);
      std::deque<Message>& box = all_.boxes_[rank_];
      if (box.empty()) return std::nullopt;
      Message message = std::move(box.front());
      box.pop_front();
      return message;
    }

   private:
    Mailboxes& all_;
    int rank_;
  };

 private:
  std::mutex mutex_;
  std::vector<std::deque<Cluster::Message>> boxes_;
};

Plan solve_on_ranks(const Problem& problem, int ranks, const SolveOptions& leader, const SolveOptions& follower,
                    const SolveControl& given) {
  Mailboxes boxes(ranks);
  const auto run = [&](int rank) {
    Mailboxes::Rank cluster(boxes, rank);
    SolveControl control = given;
    control.cluster = &cluster;
    return solve(problem, rank == 0 ? leader : follower, control);
  };
  std::vector<std::jthread> others;
  for (int rank = 1; rank < ranks; ++rank) others.emplace_back(run, rank);
  return run(0);
}

TEST_CASE("a proof across ranks equals enumeration, also where followers give up early") {
  std::int64_t nodes_elsewhere = 0;
  for (int index = 0; index < 36; index += kStride) {
    CAPTURE(index);
    const Problem problem = make_problem(random_case(index, mixed_recipe(index, 16)), mixed_model(index));
    const Optimum best = enumerated_optimum(problem);
    SolveOptions options = laborious(index);
    options.threads = 1;
    options.techniques.clipped_bound = options.techniques.probing = false;
    options.techniques.lp = LpMethod::off;
    SolveOptions follower = options;
    if (index % 4 == 3) follower.work_limit = 2;
    const Plan plan = solve_on_ranks(problem, 2 + index % 2, options, follower,
                                     {.known_plan = problem.layout().seeds_of(best.selection)});
    CHECK(plan.status == Status::optimal);
    CHECK(plan.penalty == doctest::Approx(best.penalty).epsilon(1e-8));
    REQUIRE(std::ssize(plan.stats.ranks) == 2 + index % 2);
    nodes_elsewhere += plan.stats.nodes - plan.stats.ranks.front().nodes;
  }
  CHECK((nodes_elsewhere > 0 || kStride > 1));
}

TEST_CASE("the leader's checkpoint holds the nodes of every rank") {
  const ScratchFolder folder;
  const Problem problem = make_problem(benchmark_case(kStride > 1 ? "small-b" : "small-c"), kDeviation);
  SolveControl control{.checkpoint_path = folder.path("proof")};
  control.known_plan = solve(problem, {.time_limit_seconds = INFINITY}).seeds;
  SolveOptions options = laborious(0);
  options.techniques.pairs = false;
  options.work_limit = 40;
  Plan plan;
  while (plan.status != Status::optimal) {
    const double bound = plan.bound;
    plan = solve_on_ranks(problem, 3, options, options, control);
    CHECK(plan.bound >= bound);
    options.work_limit *= 1.5;
  }
  CHECK(plan.seeds == control.known_plan);
}

}  // namespace
}  // namespace seedplan::testing
