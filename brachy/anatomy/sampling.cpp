#include "brachy/anatomy/sampling.hpp"

#include <algorithm>
#include <cmath>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

/// Numbers in [0, 1) that spread evenly from any start, because the step is irrational.
class EvenSequence {
 public:
  EvenSequence(double start, double step) : value_(start), step_(step) {}

  double next() {
    value_ += step_;
    value_ -= std::floor(value_);
    return value_;
  }

 private:
  double value_;
  double step_;
};

/// Lays points along rows. Each row is shifted by the golden ratio of a step against the one before, and each point
/// has its own depth in the layer.
class LayerSampler {
 public:
  explicit LayerSampler(Random random)
      : row_offset_(random.uniform(), 0.4142135623730951),
        row_shift_(random.uniform(), 0.6180339887498949),
        depth_(random.uniform(), 0.7548776662466927) {}

  void fill(const Slice& slice, double z_low, double thickness, double step, std::vector<Vec3>& points) {
    const Box box = bounding_box(slice);
    const double first_y = box.low.y + step * row_offset_.next();
    for (int row = 0; first_y + row * step < box.high.y; ++row) {
      const double y = first_y + row * step;
      const double shift = row_shift_.next();
      const std::vector<double> xs = crossings(slice, y);
      for (std::size_t i = 1; i < xs.size(); i += 2) {
        const double first_x = (std::ceil(xs[i - 1] / step - shift) + shift) * step;
        for (int column = 0; first_x + column * step < xs[i]; ++column) {
          points.push_back({first_x + column * step, y, z_low + thickness * depth_.next()});
        }
      }
    }
  }

 private:
  EvenSequence row_offset_;
  EvenSequence row_shift_;
  EvenSequence depth_;
};

}  // namespace

VolumeSample sample_volume(const Structure& structure, double spacing_mm, std::uint64_t variant) {
  VolumeSample sample;
  const double volume = volume_cc(structure);
  if (!(volume > 0)) return sample;
  LayerSampler sampler{Random(variant)};
  // A structure much smaller than the spacing is sampled more finely, rather than left without a point.
  constexpr int kMostHalvings = 12;
  for (int halvings = 0; sample.points_mm.empty() && halvings <= kMostHalvings; ++halvings) {
    const double spacing = std::ldexp(spacing_mm, -halvings);
    for (const Slice& slice : structure.slices) {
      const double slab = slice.z_high_mm - slice.z_low_mm;
      if (!(slab > 0)) continue;
      const int layers = std::max(static_cast<int>(std::lround(slab / spacing)), 1);
      const double thickness = slab / layers;
      const double step = std::sqrt(spacing * spacing * spacing / thickness);
      for (int layer = 0; layer < layers; ++layer) {
        sampler.fill(slice, slice.z_low_mm + layer * thickness, thickness, step, sample.points_mm);
      }
    }
  }
  sample.volume_cc.assign(sample.points_mm.size(), volume / static_cast<double>(sample.points_mm.size()));
  return sample;
}

Vec3 even_point(std::size_t index) {
  const Vec3 turns = static_cast<double>(index + 1) * Vec3{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  return {turns.x - std::floor(turns.x), turns.y - std::floor(turns.y), turns.z - std::floor(turns.z)};
}

double spacing_for_count(const Structure& structure, double count) {
  return std::cbrt(1000 * volume_cc(structure) / count);
}

std::vector<Vec2> grid_inside(const Slice& slice, double spacing_mm, Vec2 origin) {
  std::vector<Vec2> points;
  const Box box = bounding_box(slice);
  const auto first_index = [&](double offset) { return std::llround(std::ceil(offset / spacing_mm)); };
  const auto at = [&](double start, long long index) { return start + static_cast<double>(index) * spacing_mm; };
  for (long long row = first_index(box.low.y - origin.y); at(origin.y, row) < box.high.y; ++row) {
    const std::vector<double> xs = crossings(slice, at(origin.y, row));
    for (std::size_t i = 1; i < xs.size(); i += 2) {
      for (long long column = first_index(xs[i - 1] - origin.x); at(origin.x, column) < xs[i]; ++column) {
        points.push_back({at(origin.x, column), at(origin.y, row)});
      }
    }
  }
  return points;
}

std::vector<Vec2> points_on_outline(const Slice& slice, double spacing_mm) {
  std::vector<Vec2> points;
  for (const Polygon& polygon : slice.polygons) {
    const auto edge_end = [&](std::size_t i) { return polygon[(i + 1) % polygon.size()]; };
    const auto edge_length = [&](std::size_t i) {
      return std::hypot(edge_end(i).x - polygon[i].x, edge_end(i).y - polygon[i].y);
    };
    double perimeter = 0;
    for (std::size_t i = 0; i < polygon.size(); ++i) perimeter += edge_length(i);
    if (!(perimeter > 0)) continue;
    const double step = perimeter / std::max(std::round(perimeter / spacing_mm), 3.0);
    double ahead = step / 2;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const double length = edge_length(i);
      while (ahead < length) {
        const double share = ahead / length;
        points.push_back(
            {std::lerp(polygon[i].x, edge_end(i).x, share), std::lerp(polygon[i].y, edge_end(i).y, share)});
        ahead += step;
      }
      ahead -= length;
    }
  }
  return points;
}

}  // namespace seedplan
