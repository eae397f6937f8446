#include <cstdio>
#include <seedplan/seedplan.hpp>

namespace sp = seedplan::v1;

int main(int argc, char** argv) try {
  if (argc != 3) throw sp::InputError("usage: example RS.dcm PLAN.json");
  const sp::Case gland(argv[1], {.prescription_gy = 145, .source = "I125-6711", .strength_u = 0.5});
  const sp::Problem problem(gland, sp::Model::most_bounds_met);
  const sp::Plan plan = sp::solve(problem, {.time_limit_seconds = 1}, [](const sp::Progress& now) {
    std::fprintf(stderr, "%.2f s: penalty %g, bound %g\n", now.seconds, now.penalty, now.bound);
  });
  plan.save(argv[2]);
  const sp::Evaluation figures = sp::evaluate(gland, plan.seeds());
  std::printf("%zu seeds, V100 %.1f%%\n", plan.seeds().size(), figures.measure("target V100").value());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
