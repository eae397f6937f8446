#include "lp/linear/kernels.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "brachy/base/aligned.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

constexpr int kKernelPoints = 3 * kFloatLanes;

AlignedVector<float> random_floats(Random& random, int count, double low, double high) {
  AlignedVector<float> values(count);
  for (float& value : values) value = static_cast<float>(random.uniform(low, high));
  return values;
}

doctest::Approx in_single_precision(double value) { return doctest::Approx(value).epsilon(1e-4); }

TEST_CASE("the vector sums agree with plain loops") {
  Random random(1);
  const auto a = random_floats(random, kKernelPoints, -1, 1);
  auto v = random_floats(random, kKernelPoints, -1, 1);
  const auto before = v;
  double sum = 0;
  for (int i = 0; i < kKernelPoints; ++i) sum += a[i] * std::max(v[i], 0.0F);
  CHECK(lp_kernels().dot_positive(a.data(), v.data(), kKernelPoints) == in_single_precision(sum));
  lp_kernels().add_scaled(3, a.data(), v.data(), kKernelPoints);
  for (int i = 0; i < kKernelPoints; ++i) CHECK(v[i] == in_single_precision(before[i] + 3 * a[i]));
}

TEST_CASE("the hinge kernels agree with plain loops") {
  Random random(2);
  const auto draw = [&](double low, double high) { return random_floats(random, 2 * kKernelPoints, low, high); };
  const auto clip = draw(0.5, 2);
  const auto stiffness = draw(0.1, 1);
  const auto cap = draw(0.5, 1);
  const auto column = draw(0, 2);
  auto base = draw(0, 1);
  auto residual = draw(-1, 1);
  auto multiplier = draw(0, 1);
  const auto before = residual;
  const HingeRows rows{kKernelPoints, clip.data(),     stiffness.data(), cap.data(),
                       base.data(),   residual.data(), multiplier.data()};
  const ColumnTerms terms = lp_kernels().enter_column(rows, column.data(), 0.25);
  lp_kernels().shift_column(rows, column.data(), 0.5);

  double clipped_cost = 0;
  double gradient = 0;
  double cost = 0;
  for (int row = 0; row < 2 * kKernelPoints; ++row) {
    const float dose = column[row % kKernelPoints];
    const double coefficient = (row < kKernelPoints ? 1.0 : -1.0) * std::min(dose, clip[row]);
    CHECK(residual[row] == in_single_precision(before[row] + 0.75 * coefficient));
    CHECK(multiplier[row] ==
          in_single_precision(std::clamp(base[row] + stiffness[row] * residual[row], 0.0F, cap[row])));
    if (row < kKernelPoints) clipped_cost += cap[row] * (dose - coefficient);
    gradient += coefficient * multiplier[row];
    cost += cap[row] * std::max(residual[row], 0.0F);
  }
  CHECK(terms.clipped_cost == in_single_precision(clipped_cost));
  CHECK(lp_kernels().gradient(rows, column.data()) == in_single_precision(gradient));
  CHECK(lp_kernels().refresh(rows) == in_single_precision(cost));
}

}  // namespace
}  // namespace seedplan
