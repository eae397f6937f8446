#include "brachy/evaluation/hot_spots.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "brachy/base/random.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

Structure box_structure(Vec3 low, Vec3 high) {
  const Polygon outline{{low.x, low.y}, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}};
  return {9, "box", {{(low.z + high.z) / 2, low.z, high.z, {outline}}}};
}

TEST_CASE("small-volume doses around one seed are those of its spheres, in an ROI of any size") {
  const SeedType type = make_seed_type({builtin_source("I125-6711"), 0.568});
  const std::vector<PlacedSeed> seeds{{{0.3, -0.7, 0.4}}};
  for (const double half : {12, 30, 125, 400}) {
    Case input{.prescription_gy = 145, .seed_types = {type}};
    input.anatomy.others = {box_structure(-half * Vec3{1, 1, 1}, half * Vec3{1, 1, 1})};
    for (const double cc : {0.03, 0.1, 2.0}) {
      INFO(half, " mm, ", cc, " cc");
      const Measure measure{"box", {Metric::Kind::dose, cc, Unit::cc, Unit::gy}};
      const Evaluation result = evaluate(input, seeds, {.measures = {measure}, .brief = true});
      const double radius_mm = std::cbrt(750 * cc / std::numbers::pi);
      CHECK(result.structures.at(0).values.at(0).value ==
            doctest::Approx(make_seed_dose(type)({radius_mm, 0, 0})).epsilon(0.015));
    }
  }
}

TEST_CASE("a large organ's hot spot is that of its part near the seeds, and its other figures stay") {
  for (const Formalism formalism : {Formalism::tg43_1d, Formalism::tg43_2d}) {
    Random random(static_cast<std::uint64_t>(formalism));
    const DoseCalculator calculator(std::vector{make_seed_type({builtin_source("Pd103-200"), 2, formalism})});
    std::vector<PlacedSeed> seeds(10);
    for (PlacedSeed& seed : seeds) seed.xyz_mm = {random.uniform(-5, 5), random.uniform(-5, 5), random.uniform(-9, -1)};
    const VolumeSample near = sample_volume(box_structure({-12, -12, 0}, {12, 12, 8}), 0.3);
    const Dvh expected(calculator.dose_gy(seeds, near.points_mm), near.volume_cc);

    const Structure organ = box_structure({-80, -80, 0}, {80, 80, 120});
    const VolumeSample sample = fine_sample(organ);
    const Dvh even(calculator.dose_gy(seeds, sample.points_mm), sample.volume_cc);
    const Dvh refined = with_hot_spots(even, organ, calculator, seeds);
    for (const double cc : {0.03, 0.1, 0.5}) {
      CHECK(refined.dose_to_share(cc / refined.volume_cc()) ==
            doctest::Approx(expected.dose_to_share(cc / expected.volume_cc())).epsilon(0.015));
    }
    CHECK(refined.volume_cc() == even.volume_cc());
    CHECK(refined.dose_to_share(0.05) == even.dose_to_share(0.05));
  }
}

}  // namespace
}  // namespace seedplan
