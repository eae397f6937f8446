#include <cstdio>
#include <seedplan/seedplan.hpp>

namespace sp = seedplan::v1;

int main(int argc, char** argv) try {
  if (argc != 2) throw sp::InputError("usage: theatre RS.dcm");
  const sp::Case gland = sp::load_case(argv[1], {{"strength", "0.4 mCi"}, {"max-needles", 22}});
  const sp::Plan plan = sp::optimise(gland, {{"time-limit", 1}});
  plan.write({.report = "report.html", .rtplan = "RP.dcm", .rtdose = "RD.dcm"});

  std::vector<sp::PlacedSeed> implanted = plan.placed_seeds();
  implanted.resize(implanted.size() / 2);
  for (sp::PlacedSeed& seed : implanted) seed.xyz.y_mm += 2;
  const sp::Plan rest = sp::replan(gland, plan, sp::Implant(implanted), {{"time-limit", 1}});
  std::printf("%sD90 %.0f Gy\n", rest.summary().c_str(),
              sp::evaluate_plan(gland, rest).measure("target D90 Gy").value());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
