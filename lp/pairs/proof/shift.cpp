#include <algorithm>
#include <cmath>
#include <limits>

#include "lp/pairs/kernels/spectrum.hpp"
#include "lp/pairs/proof/certificate.hpp"

namespace seedplan {
namespace {

constexpr double kNoBound = -std::numeric_limits<double>::infinity();

// The shifted form around the relaxed plan, in a basis where it is tridiagonal: each shift then costs one pass.
struct ShiftedForm {
  std::span<const double> diagonal, beside;
  std::vector<double> slope, slope_per_shift;
  double level = 0;
  double level_per_shift = 0;

  double least(double shift) const {
    double value = level + shift * level_per_shift;
    double pivot = 1;
    double solved = 0;
    for (std::size_t k = 0; k < diagonal.size(); ++k) {
      const double factor = beside[k] / pivot;
      pivot = diagonal[k] + shift - factor * beside[k];
      if (!(pivot > 0)) return kNoBound;
      solved = slope[k] + shift * slope_per_shift[k] - factor * solved;
      value -= solved * solved / pivot;
    }
    return value;
  }
};

}  // namespace

Convexifier choose_shift(const Minorant& minorant, std::span<const float> values) {
  const int n = minorant.size - 1;
  const auto entry = [&](int j, int k) { return minorant.form[static_cast<std::size_t>(j) * minorant.size + k]; };
  ShiftedForm form{.level = entry(0, 0)};
  SquareMatrix curvature(n);
  for (int j = 1; j <= n; ++j) {
    const double value = values[j];
    double slope = entry(j, 0);
    for (int k = 1; k <= n; ++k) {
      slope += entry(j, k) * values[k];
      curvature[j - 1][k - 1] = static_cast<float>(entry(j, k));
    }
    form.level += value * (slope + entry(j, 0));
    form.level_per_shift += value * (value - 1);
    form.slope.push_back(slope);
    form.slope_per_shift.push_back(value - 0.5);
  }
  Spectrum spectrum(n);
  spectrum.reduce(curvature);
  spectrum.rotate(form.slope);
  spectrum.rotate(form.slope_per_shift);
  form.diagonal = spectrum.diagonal();
  form.beside = spectrum.beside();

  const double norm = spectrum.norm() + 1e-9;
  double convex = norm;
  for (double step = norm; step > 1e-7 * norm; step /= 2) {
    if (form.least(convex - step) > kNoBound) convex -= step;
  }
  Convexifier best{.shift = norm, .reserve = 1e-6 * norm};
  for (double beyond = best.reserve / 2; beyond < 100 * norm; beyond *= 1.5) {
    const double bound = form.least(convex + beyond);
    if (!(bound > best.expected_bound)) break;
    best.expected_bound = bound;
    best.shift = convex + beyond;
  }
  return best;
}

}  // namespace seedplan
