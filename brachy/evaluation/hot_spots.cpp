#include "brachy/evaluation/hot_spots.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/threads.hpp"

namespace seedplan {
namespace {

/// With fewer points than this a dose is off by more than about 1%.
constexpr double kTrustedPoints = 1'000;
constexpr double kFinestPointCc = 5e-5;
constexpr std::size_t kPointsPerPass = 48'000;

/// The indices below `count` that pass a test, which runs on all threads.
template <typename Test>
std::vector<std::size_t> indices_where(std::size_t count, const Test& test) {
  constexpr std::size_t kBlock = 1'024;
  std::vector<char> passes(count);
  for_each_index(static_cast<int>((count + kBlock - 1) / kBlock), [&](int block) {
    for (std::size_t i = block * kBlock; i < std::min(count, (block + 1) * kBlock); ++i) passes[i] = test(i);
  });
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < count; ++i) {
    if (passes[i] != 0) indices.push_back(i);
  }
  return indices;
}

/// Equal cubes that together hold all of a structure that gets at least some dose.
class HotCubes {
 public:
  HotCubes(const Structure& structure, const DoseCalculator& calculator, std::span<const PlacedSeed> seeds)
      : structure_(structure), calculator_(calculator), seeds_(seeds) {
    const Box box = bounding_box(structure);
    const Vec3 size = box.high - box.low;
    side_mm_ = std::max({size.x, size.y, size.z});
    centres_ = {0.5 * (box.low + box.high)};
  }

  /// Drops the cubes that cannot hold this dose, and splits the others while they are few.
  void narrow_to(double least_gy) {
    constexpr double kSmallestSideMm = 0.05;
    keep_hot(least_gy);
    while (!centres_.empty() && 8 * centres_.size() <= kPointsPerPass && side_mm_ > kSmallestSideMm) {
      side_mm_ /= 2;
      const double shift = side_mm_ / 2;
      for (const Vec3 centre : std::exchange(centres_, {})) {
        for (int corner = 0; corner < 8; ++corner) {
          const auto side = [&](int bit) { return (corner & bit) != 0 ? shift : -shift; };
          centres_.push_back(centre + Vec3{side(1), side(2), side(4)});
        }
      }
      keep_hot(least_gy);
    }
  }

  bool empty() const { return centres_.empty(); }
  double point_cc() const { return std::pow(side_mm_, 3) / 1000 / static_cast<double>(points_per_cube()); }

  /// Points inside the structure, each of which stands for point_cc().
  std::vector<Vec3> sample() const {
    const std::size_t each = points_per_cube();
    const auto point = [&](std::size_t i) {
      return centres_[i / each] + side_mm_ * (even_point(i) - Vec3{0.5, 0.5, 0.5});
    };
    std::vector<Vec3> points;
    for (const std::size_t i :
         indices_where(centres_.size() * each, [&](std::size_t k) { return contains(structure_, point(k)); })) {
      points.push_back(point(i));
    }
    return points;
  }

 private:
  std::size_t points_per_cube() const { return std::max<std::size_t>(kPointsPerPass / centres_.size(), 1); }

  // Toward its nearest seed the dose rises no faster than the inverse square, one more power for the seed's length
  // and anisotropy, and the attenuation of the softest source.
  bool may_reach(Vec3 centre, double centre_gy, double radius_mm, double least_gy) const {
    constexpr double kAttenuationLengthMm = 15;
    if (centre_gy >= least_gy) return true;
    double squared = std::numeric_limits<double>::infinity();
    for (const PlacedSeed& seed : seeds_) squared = std::min(squared, dot(seed.xyz_mm - centre, seed.xyz_mm - centre));
    const double nearest_mm = std::sqrt(squared);
    if (nearest_mm < 1.5 * radius_mm) return true;
    const double ratio = nearest_mm / (nearest_mm - radius_mm);
    return centre_gy * ratio * ratio * ratio * std::exp(radius_mm / kAttenuationLengthMm) >= least_gy;
  }

  void keep_hot(double least_gy) {
    const double radius_mm = side_mm_ * std::numbers::sqrt3 / 2;
    const std::vector<double> dose_gy = calculator_.dose_gy(seeds_, centres_);
    std::vector<Vec3> kept;
    for (const std::size_t i : indices_where(centres_.size(), [&](std::size_t k) {
           return may_reach(centres_[k], dose_gy[k], radius_mm, least_gy) &&
                  is_within(structure_, centres_[k], radius_mm);
         })) {
      kept.push_back(centres_[i]);
    }
    centres_ = std::move(kept);
  }

  const Structure& structure_;
  const DoseCalculator& calculator_;
  std::span<const PlacedSeed> seeds_;
  double side_mm_ = 0;
  std::vector<Vec3> centres_;
};

}  // namespace

bool misses_hot_spots(const Dvh& even, const Metric& metric, double prescription_gy) {
  // A little more than is sampled again, since the two samples need not agree on that part's volume.
  const double doubtful_cc = 1.25 * kTrustedPoints * even.hottest_point_cc();
  if (metric.kind == Metric::Kind::mean_dose) return true;
  const double value = metric.value(even, prescription_gy);
  if (metric.kind == Metric::Kind::volume) {
    return (metric.unit == Unit::cc ? value : value / 100 * even.volume_cc()) < doubtful_cc;
  }
  return (metric.level_unit == Unit::cc ? metric.level : metric.level / 100 * even.volume_cc()) < doubtful_cc;
}

Dvh with_hot_spots(Dvh even, const Structure& structure, const DoseCalculator& calculator,
                   std::span<const PlacedSeed> seeds) {
  constexpr double kLeastGain = 1.5;
  Dvh dvh = std::move(even);
  HotCubes cubes(structure, calculator, seeds);
  // The first pass changes as little as it may, so that the usual figures are those of the even sample.
  double points = kTrustedPoints;
  for (double point_cc = dvh.hottest_point_cc(); point_cc > kFinestPointCc; point_cc = cubes.point_cc()) {
    const double least_gy = dvh.dose_to_share(std::exchange(points, 3 * kTrustedPoints) * point_cc / dvh.volume_cc());
    if (!(least_gy > 0)) break;
    cubes.narrow_to(least_gy);
    if (cubes.empty() || cubes.point_cc() * kLeastGain > point_cc) break;
    dvh.replace_above(least_gy, calculator.dose_gy(seeds, cubes.sample()), cubes.point_cc());
  }
  return dvh;
}

}  // namespace seedplan
