#include <doctest/doctest.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <seedplan/seedplan.hpp>
#include <thread>

namespace sp = seedplan::v1;

namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

std::string case_path(const std::string& name) { return SEEDPLAN_SOURCE_DIR "/bench/cases/" + name + ".json"; }

}  // namespace

TEST_CASE("two solves at once each prove their own optimum") {
  const sp::Case gland(case_path("small-a"));
  const sp::Problem first(gland, sp::Model::most_bounds_met);
  const sp::Problem second(gland, sp::Model::least_deviation);
  const sp::SolveOptions options{.time_limit_seconds = kNoLimit, .threads = 2};
  std::optional<sp::Plan> other;
  std::thread thread([&] { other = sp::solve(second, options); });
  const sp::Plan plan = sp::solve(first, options);
  thread.join();

  CHECK(plan.status() == sp::Status::optimal);
  CHECK(plan.penalty() == 47);
  CHECK(other->status() == sp::Status::optimal);
  CHECK(other->penalty() == doctest::Approx(5628.6722));
  CHECK(other->bound() == doctest::Approx(other->penalty()));
}

TEST_CASE("solves that share a problem do not disturb each other") {
  const sp::Problem problem(sp::Case(case_path("small-e")), sp::Model::least_deviation);
  const sp::SolveOptions options{.time_limit_seconds = kNoLimit, .work_limit = 30, .deterministic = true};
  const sp::Plan alone = sp::solve(problem, options);
  std::optional<sp::Plan> other;
  std::thread thread([&] { other = sp::solve(problem, options); });
  const sp::Plan plan = sp::solve(problem, options);
  thread.join();

  CHECK(plan.seeds() == alone.seeds());
  CHECK(other->seeds() == alone.seeds());
  CHECK(other->bound() == alone.bound());
}

TEST_CASE("a stop token and an observer's exception both end a solve that has no limit") {
  const sp::Problem problem(sp::Case(case_path("paper-4")), sp::Model::most_bounds_met);
  const sp::SolveOptions options{.time_limit_seconds = kNoLimit};
  std::stop_source stop;
  double seen = kNoLimit;
  const auto observer = [&](const sp::Progress& now) {
    seen = now.penalty;
    if (!now.seeds.empty()) stop.request_stop();
  };
  const sp::Plan plan = sp::solve(problem, options, observer, stop.get_token());
  CHECK(plan.status() == sp::Status::interrupted);
  CHECK(plan.penalty() <= seen);
  CHECK_FALSE(plan.seeds().empty());

  const auto thrower = [](const sp::Progress&) { throw std::out_of_range("enough"); };
  CHECK_THROWS_AS(sp::solve(problem, options, thrower), std::out_of_range);
}

TEST_CASE("a start is kept, and a plan is evaluated and saved") {
  const sp::Case gland(case_path("small-a"), {.max_needles = 3});
  const sp::Problem problem(gland, sp::Model::least_deviation);
  const sp::Plan best = sp::solve(problem, {.time_limit_seconds = kNoLimit});
  const sp::Plan restarted = sp::solve(problem, {.time_limit_seconds = 0, .start = best.seeds()});
  CHECK(restarted.penalty() == doctest::Approx(best.penalty()));

  const sp::Evaluation figures = sp::evaluate(gland, best.seeds());
  CHECK(figures.needles() == 3);
  CHECK(figures.measure("target D90 Gy").value() ==
        doctest::Approx(figures.measure("target D90").value() / 100 * gland.prescription_gy()));
  CHECK_FALSE(figures.measure("urethra D10"));
  CHECK_THROWS_AS(figures.measure("target X"), sp::InputError);

  const std::string path = P_tmpdir "/seedplan-library-test-" + std::to_string(getpid()) + ".json";
  best.save(path);
  std::string text;
  std::getline(std::ifstream(path), text, '\0');
  std::remove(path.c_str());
  CHECK(text.find("\"status\": \"optimal\"") != std::string::npos);
}

TEST_CASE("the clinical model runs through the library") {
  const sp::Case gland(case_path("small-e"));
  const sp::Problem problem(gland, sp::Model::clinical, {.goals = {"target V100 >= 90"}});
  const sp::Plan plan = sp::solve(problem, {.time_limit_seconds = kNoLimit, .work_limit = 200, .deterministic = true});
  CHECK(sp::evaluate(gland, plan.seeds()).measure("target V100").value() >= 90);
}

TEST_CASE("wrong calls throw the library's own InputError") {
  CHECK_THROWS_AS(sp::Case{case_path("missing")}, sp::InputError);
  CHECK_THROWS_AS(sp::Case(case_path("small-a"), {.source = "I125-6711"}), sp::InputError);
  CHECK_THROWS_AS(sp::Case(case_path("small-a"), {.source = "unknown", .strength_u = 1}), sp::InputError);
  CHECK_THROWS_AS(sp::Case(case_path("small-a"), {.prescription_gy = -1}), sp::InputError);

  const sp::Case gland(case_path("small-a"));
  CHECK_THROWS_AS(sp::Problem(gland, sp::Model::norm, {.norm_q = 0.5}), sp::InputError);
  const std::vector<sp::Seed> outside = {{static_cast<int>(gland.positions().size()), 0}};
  CHECK_THROWS_AS(sp::evaluate(gland, outside), sp::InputError);
  const sp::Problem problem(gland, sp::Model::most_bounds_met);
  CHECK_THROWS_AS(sp::solve(problem, {.start = outside}), sp::InputError);
  CHECK_THROWS_AS(sp::solve(problem, {.threads = -1}), sp::InputError);
}
