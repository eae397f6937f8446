// The pair relaxation's kernels against plain formulas.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "brachy/base/random.hpp"
#include "lp/pairs/kernels/descent_kernels.hpp"
#include "lp/pairs/kernels/moments.hpp"
#include "lp/pairs/kernels/spectrum.hpp"

namespace seedplan::testing {
namespace {

// Q diag(values) Qᵀ, for an orthogonal Q that depends only on the size.
SquareMatrix with_eigenvalues(const std::vector<double>& values, int reflections) {
  const int n = static_cast<int>(values.size());
  std::vector<std::vector<double>> q(n, std::vector<double>(n));
  for (int i = 0; i < n; ++i) q[i][i] = 1;
  Random random(n);
  for (int done = 0; done < reflections; ++done) {
    std::vector<double> u(n);
    for (double& entry : u) entry = random.normal();
    const double squares = std::inner_product(u.begin(), u.end(), u.begin(), 0.0);
    for (std::vector<double>& row : q) {
      const double factor = 2 * std::inner_product(u.begin(), u.end(), row.begin(), 0.0) / squares;
      for (int k = 0; k < n; ++k) row[k] -= factor * u[k];
    }
  }
  SquareMatrix matrix(n);
  for (int j = 0; j < n; ++j) {
    for (int k = 0; k < n; ++k) {
      double sum = 0;
      for (int e = 0; e < n; ++e) sum += q[e][j] * q[e][k] * values[e];
      matrix[j][k] = static_cast<float>(sum);
    }
  }
  return matrix;
}

TEST_CASE("the projection drops the negative eigenvalues, also where many are equal") {
  for (const int size : {1, 2, 7, 16, 17, 41, 70}) {
    for (int variant = 0; variant < 6; ++variant) {
      INFO("size ", size, ", variant ", variant);
      Random random(size, variant);
      std::vector<double> values(size);
      for (double& value : values) {
        value = 10 * (random.uniform() - (variant % 2 == 0 ? 0.3 : 0.7));
        if (variant >= 2) value = 4 * std::round(value / 4);
      }
      const int reflections = variant >= 4 ? 0 : size;
      const SquareMatrix given = with_eigenvalues(values, reflections);
      for (double& value : values) value = std::max(value, 0.0);
      const SquareMatrix expected = with_eigenvalues(values, reflections);
      Spectrum spectrum(size);
      spectrum.reduce(given);
      for (int panel = 0; panel < spectrum.panels(); ++panel) spectrum.find_panel(panel);
      SquareMatrix result(size);
      for (int row = 0; row < size; row += 4) spectrum.project_rows(given, row, result);
      int wrong = 0;
      for (std::size_t at = 0; at < result.values.size(); ++at)
        wrong += std::abs(result.values[at] - expected.values[at]) < 0.02 ? 0 : 1;
      CHECK(wrong == 0);
    }
  }
}

TEST_CASE("elimination inverts a positive definite matrix, and rows multiply and combine") {
  const std::vector<double> values{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19};
  const SquareMatrix matrix = with_eigenvalues(values, 19);
  SquareMatrix inverse = matrix;
  step_kernels().eliminate(inverse[0], 19, inverse.stride, 0, 7);
  step_kernels().eliminate(inverse[0], 19, inverse.stride, 7, 19);
  std::vector<int> offsets;
  for (int row = 0; row < 19; ++row) offsets.push_back(row * matrix.stride);
  for (int row = 0; row < 19; ++row) {
    AlignedVector<float> products(matrix.stride, 0.0F);
    AlignedVector<float> sums(matrix.stride, 0.0F);
    step_kernels().multiply_rows(matrix[0], offsets.data(), 19, inverse[row], matrix.stride, products.data());
    step_kernels().combine_rows(matrix[0], offsets.data(), 19, inverse[row], matrix.stride, sums.data());
    for (int k = 0; k < 19; ++k) {
      CHECK(std::abs(products[k] - (k == row ? 1.0F : 0.0F)) < 1e-4);
      CHECK(std::abs(sums[k] - (k == row ? 1.0F : 0.0F)) < 1e-4);
    }
  }
}

struct RandomBlock {
  static constexpr int kNear = 3;
  static constexpr int kValues = (1 << kNear) * kBlockRows;
  static constexpr int kMoments = (pair_moments(kNear) + single_moments(kNear)) * kBlockRows;

  RandomBlock() {
    Random random(5);
    const auto draw = [&](double low, double high) { return static_cast<float>(random.uniform(low, high)); };
    for (int lane = 0; lane < kBlockRows; ++lane) {
      terms.lower[lane] = draw(-1, 2);
      terms.upper[lane] = terms.lower[lane] + (lane % 4 == 0 ? 0 : draw(0, 2));
      terms.under[lane] = draw(0, 2);
      terms.over[lane] = draw(0, 2);
      terms.least[lane] = draw(-3, 0);
      terms.most[lane] = draw(0, 3);
      for (int bit = 0; bit < kNear; ++bit) {
        const float mean = terms.mean[bit][lane] = draw(0.2, 0.7);
        terms.spread[bit][lane] = std::sqrt(mean * (1 - mean));
      }
    }
    for (int at = 0; at < kValues; ++at) {
      near_dose.push_back(draw(0, 4));
      p.push_back(draw(-1, 5));
      q.push_back(draw(-6, 6));
    }
  }
  PatternBlock block() { return {&terms, kNear, near_dose.data(), p.data(), q.data()}; }

  BlockTerms terms;
  AlignedVector<float> near_dose, p, q;
};

TEST_CASE("no point of a pattern's cone beats the proximal step") {
  RandomBlock given;
  const AlignedVector<float> no_change(RandomBlock::kMoments, 0.0F);
  AlignedVector<float> before(std::size_t{2} * RandomBlock::kValues);
  AlignedVector<float> after(before.size());
  step_kernels().inspect_block(given.block(), no_change.data(), before.data(), after.data());
  for (int at = 0; at < RandomBlock::kValues; ++at) {
    const BlockTerms& t = given.terms;
    const int lane = at % kBlockRows;
    const auto objective = [&](double p, double q) {
      const double dose = given.near_dose[at] * p + q;
      return t.under[lane] * std::max(t.lower[lane] * p - dose, 0.0) +
             t.over[lane] * std::max(dose - t.upper[lane] * p, 0.0) +
             (std::pow(p - given.p[at], 2) + std::pow(q - given.q[at], 2)) / 2;
    };
    double least = INFINITY;
    for (int i = 0; i <= 40; ++i) {
      for (int k = 0; k <= 40; ++k) {
        least = std::min(least, objective(0.15 * i, 0.15 * i * std::lerp(t.least[lane], t.most[lane], k / 40.0)));
      }
    }
    const double p = after[at], q = after[RandomBlock::kValues + at];
    CHECK(objective(p, q) <= least + 1e-4);
    CHECK((q >= t.least[lane] * p - 1e-4 && q <= t.most[lane] * p + 1e-4));
  }
}

TEST_CASE("a sweep is plain coordinate descent in every lane, and the product is plain too") {
  constexpr int kSize = 12;
  Random random(7);
  const auto drawn = [&](int count) {
    AlignedVector<float> values(count);
    for (float& value : values) value = static_cast<float>(random.uniform());
    return values;
  };
  const SquareMatrix matrix = with_eigenvalues({1, 2, 3, 4, 5, 6, 1, 2, 3, 4, 5, 6}, kSize);
  const std::vector<float> lower(kSize, 0.1F), upper(kSize, 0.9F), step(kSize, 0.1F);
  const AlignedVector<float> slope = drawn(kSize), scale = drawn(kDescentLanes), pull = drawn(kSize * kDescentLanes);
  const AlignedVector<float> before = drawn(kSize * kDescentLanes);
  const BoxedQuadratic quadratic{kSize,        matrix.stride, matrix[0],  slope.data(),
                                 lower.data(), upper.data(),  step.data()};
  AlignedVector<float> after = before, products(before.size()), rise(kDescentLanes, 0.0F);
  descent_kernels().multiply(quadratic, before.data(), products.data());
  descent_kernels().sweep(quadratic, pull.data(), scale.data(), after.data(), rise.data());
  for (int lane = 0; lane < kDescentLanes; ++lane) {
    std::vector<double> x(kSize);
    for (int k = 0; k < kSize; ++k) x[k] = before[k * kDescentLanes + lane];
    const auto product = [&](int k) { return std::inner_product(x.begin(), x.end(), matrix[k], 0.0); };
    const auto value = [&] {
      double sum = 0;
      for (int k = 0; k < kSize; ++k) sum += x[k] * (product(k) + 2 * slope[k]);
      return sum;
    };
    for (int k = 0; k < kSize; ++k) CHECK(std::abs(products[k * kDescentLanes + lane] - product(k)) < 1e-4);
    const double value_before = value();
    for (int k = 0; k < kSize; ++k) {
      const double pulled = product(k) + slope[k] + scale[lane] * pull[k * kDescentLanes + lane];
      x[k] = std::clamp(x[k] - 0.1 * pulled, 0.1, 0.9);
      CHECK(std::abs(after[k * kDescentLanes + lane] - x[k]) < 1e-4);
    }
    CHECK(std::abs(rise[lane] - (value() - value_before)) < 1e-3);
  }
}

TEST_CASE("the function made from some moments has those moments") {
  RandomBlock given;
  Random random(6);
  AlignedVector<float> moments;
  for (int at = 0; at < RandomBlock::kMoments; ++at) moments.push_back(static_cast<float>(random.normal()));
  std::ranges::fill(given.p, 0.0F);
  std::ranges::fill(given.q, 0.0F);
  AlignedVector<float> found(moments.size());
  step_kernels().advance_block(given.block(), moments.data(), 0, found.data());
  step_kernels().block_moments(given.block(), found.data());
  for (std::size_t at = 0; at < moments.size(); ++at) CHECK(std::abs(found[at] - moments[at]) < 1e-4);
}

}  // namespace
}  // namespace seedplan::testing
