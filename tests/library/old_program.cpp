// Uses the interface of release 0.1.0 in the ways that a new overload, field or enumerator would break.

#include <doctest/doctest.h>

#include <future>
#include <seedplan/seedplan.hpp>
#include <tuple>

namespace sp = seedplan::v1;

TEST_CASE("a program written for release 0.1.0 still works") {
  const std::string path = SEEDPLAN_SOURCE_DIR "/bench/cases/small-a.json";
  const sp::Case plain(path, {});
  CHECK(plain.name() == "small-a");
  CHECK_FALSE(sp::version().empty());

  const sp::CaseOptions changes{"", "", "", 145, "I125-6711", 0.6, 3, {}};
  const auto& [target, urethra, rectum, prescription, source, strength, needles, on_warning] = changes;
  const sp::Case gland(path, changes);
  CHECK(gland.prescription_gy() == prescription);
  const auto [x, y, z] = gland.positions().at(0);
  CHECK(std::tuple(x, y, z) ==
        std::tuple(plain.positions()[0].x_mm, plain.positions()[0].y_mm, plain.positions()[0].z_mm));

  const sp::Problem problem(gland, sp::Model::norm, {1, {}});
  const sp::SolveOptions options{600, 1e9, 0, 500, 1, 7, true, {{0, 0}}};
  double last_penalty = -1;
  const sp::Observer observer = [&](const sp::Progress& now) {
    const auto& [seconds, nodes, penalty, bound, seeds] = now;
    last_penalty = penalty;
  };
  const sp::Plan plan = std::async(sp::solve, problem, options, observer, std::stop_token()).get();
  CHECK(plan.status() == sp::Status::optimal);
  CHECK(plan.penalty() == doctest::Approx(7296.7662));
  CHECK(plan.bound() == doctest::Approx(plan.penalty()));
  CHECK(last_penalty == doctest::Approx(plan.penalty()));
  CHECK(sp::solve(problem, {}).penalty() == doctest::Approx(plan.penalty()));

  const auto judge = sp::evaluate;
  CHECK(judge(gland, plan.seeds()).needles() == needles);
  CHECK(sp::evaluate(gland, {}).measure("target V100") == 0);
  CHECK(static_cast<int>(sp::Model::clinical) == 3);
  CHECK(static_cast<int>(sp::Status::interrupted) == 5);
  CHECK_THROWS_AS(sp::Case(path, {.target = "Prostate"}), sp::InputError);
}
