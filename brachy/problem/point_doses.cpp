#include "brachy/problem/point_doses.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

// Drawing six normal numbers for each dose would take ten times as long as the dose. This many fit the first-level
// cache.
constexpr int kNormalBits = 11;
constexpr std::size_t kBatch = 128;

/// Along each axis the mean is exactly 0 and the variance exactly 1.
std::vector<std::array<float, 3>> normal_vectors(Random& random) {
  std::vector<std::array<float, 3>> normals(std::size_t{1} << kNormalBits);
  std::vector<double> half(normals.size() / 2);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    double squares = 0;
    for (double& value : half) {
      value = random.normal();
      squares += value * value;
    }
    const double scale = std::sqrt(static_cast<double>(half.size()) / squares);
    for (std::size_t i = 0; i < half.size(); ++i) {
      normals[2 * i][axis] = static_cast<float>(scale * half[i]);
      normals[2 * i + 1][axis] = -normals[2 * i][axis];
    }
  }
  return normals;
}

std::uint64_t key_with(std::uint64_t key, long long value) {
  return Random(key, static_cast<std::uint64_t>(value)).bits();
}

}  // namespace

PointDoses::PointDoses(std::span<const PointGroup> groups, std::span<const SeedType> types) {
  for (const SeedType& type : types) dose_of_type_.push_back(make_seed_dose_writer(type));
  for (const PointGroup& source : groups) {
    Group& group = groups_.emplace_back(Group{&source});
    points_ += source.points_mm.size();
    if (!source.displacement) continue;
    Random random(source.displacement->draw);
    group.normals = normal_vectors(random);
    group.keys.resize(source.points_mm.size());
    std::ranges::generate(group.keys, [&] { return random.bits(); });
  }
}

void PointDoses::write(const PlacedSeed& seed, std::span<double> dose_gy) const {
  const auto [x, y] = hole_key(seed.xyz_mm);
  const std::uint64_t needle_key = key_with(key_with(0, x), y);
  const std::uint64_t seed_key = key_with(needle_key, std::llround(seed.xyz_mm.z * 100));
  std::array<Vec3, kBatch> offsets;
  for (const Group& group : groups_) {
    const std::vector<Vec3>& points = group.source->points_mm;
    const auto normal = [&](std::uint64_t key) {
      const std::array<float, 3>& picked = group.normals[key * 0x9e3779b97f4a7c15ULL >> (64 - kNormalBits)];
      return Vec3{picked[0], picked[1], picked[2]};
    };
    for (std::size_t first = 0; first < points.size(); first += kBatch) {
      const std::size_t count = std::min(kBatch, points.size() - first);
      for (std::size_t i = 0; i < count; ++i) offsets[i] = points[first + i] - seed.xyz_mm;
      if (group.source->displacement) {
        const PlacementErrors errors = group.source->displacement->errors;
        for (std::size_t i = 0; i < count; ++i) {
          const std::uint64_t key = group.keys[first + i];
          offsets[i] = offsets[i] -
                       (errors.needle_sd_mm * normal(key ^ needle_key) + errors.seed_sd_mm * normal(key ^ seed_key));
        }
      }
      dose_of_type_[seed.type](std::span(offsets).first(count), dose_gy.subspan(first, count));
    }
    dose_gy = dose_gy.subspan(points.size());
  }
}

std::vector<double> PointDoses::total(std::span<const PlacedSeed> seeds) const {
  std::vector<double> sum(points_);
  std::vector<double> one(points_);
  for (const PlacedSeed& seed : seeds) {
    write(seed, one);
    std::ranges::transform(sum, one, sum.begin(), std::plus{});
  }
  return sum;
}

}  // namespace seedplan
