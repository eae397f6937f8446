#include "heuristics/dose/move_kernel.hpp"

#include <doctest/doctest.h>

#include <ostream>

#include "brachy/base/aligned.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

constexpr int kTestBlocks = 3;

AlignedVector<std::uint16_t> random_dose_steps(Random& random, int least, int most) {
  AlignedVector<std::uint16_t> steps(std::size_t{kTestBlocks} * kBlockPoints);
  for (std::uint16_t& step : steps) step = static_cast<std::uint16_t>(least + random.below(most - least));
  return steps;
}

BlockGoals random_block_goals(Random& random) {
  const auto draw = [&](int least, int most) { return static_cast<std::uint16_t>(least + random.below(most - least)); };
  BlockGoals goals;
  for (int lane = 0; lane < kBlockPoints; ++lane) {
    goals.lower[lane] = draw(2000, 4000);
    goals.upper[lane] = draw(4000, 5000);
    goals.under_cap[lane] = draw(1, 2000);
    goals.over_cap[lane] = draw(1, 2000);
    goals.under_weight[lane] = draw(0, 3000);
    goals.over_weight[lane] = draw(0, 3000);
  }
  return goals;
}

TEST_CASE("every vector kernel prices and applies random moves like the scalar one, at any power") {
  REQUIRE_FALSE(vector_move_kernels().empty());
  Random random(5);
  for (const MoveKernel& kernel : vector_move_kernels()) {
    for (const float exponent : {1.0F, 2.0F, 2.5F, 8.0F}) {
      for (const int pairs : {1, 2, 3}) {
        INFO(kernel.name, ", power ", exponent, ", ", pairs, " pairs");
        const BlockGoals goals = random_block_goals(random);
        const auto more = random_dose_steps(random, 0, 600);
        const auto less = random_dose_steps(random, 0, 600);
        const std::vector<const std::uint16_t*> added(pairs, more.data());
        const std::vector<const std::uint16_t*> removed(pairs, less.data());
        const KernelMove move{added.data(), removed.data(), pairs};
        auto dose = random_dose_steps(random, 2000, 6000);
        auto expected_dose = dose;
        std::vector<PointBlock> blocks(kTestBlocks, {&goals, 1e-6F, 1});
        auto expected_blocks = blocks;
        const KernelState state{dose.data(), blocks.data(), kTestBlocks, exponent};
        const KernelState expected{expected_dose.data(), expected_blocks.data(), kTestBlocks, exponent};

        const std::uint64_t first_and_last = 0b101;
        CHECK(kernel.change(state, move, &first_and_last).cost ==
              doctest::Approx(scalar_move_kernel().change(expected, move, &first_and_last).cost).epsilon(1e-4));
        CHECK(kernel.apply(state, move) == doctest::Approx(scalar_move_kernel().apply(expected, move)).epsilon(1e-4));
        CHECK((dose == expected_dose));

        AlignedVector<float> costs(std::size_t{4} * kCostLanes);
        for (float& cost : costs) cost = static_cast<float>(random.below(9));
        auto expected_costs = costs;
        CHECK(kernel.sift(costs.data(), 64, 3, 0.5, 1) ==
              scalar_move_kernel().sift(expected_costs.data(), 64, 3, 0.5, 1));
        CHECK((costs == expected_costs));
      }
    }
  }
}

}  // namespace
}  // namespace seedplan
