#pragma once

#include <span>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/anatomy/sampling.hpp"

namespace seedplan {

/// The sample on which plans are judged: points 0.5 mm apart, but no fewer than 20,000 or more than 60,000.
/// It is always the same for a structure, which must have a volume.
VolumeSample fine_sample(const Structure& structure);

/// A cumulative dose-volume histogram without bins.
class Dvh {
 public:
  /// The dose at each point of a sample, and the volume that the point stands for. There must be at least one.
  Dvh(std::span<const double> dose_gy, std::span<const double> volume_cc);

  double volume_cc() const { return steps_.back().hotter_cc; }
  double mean_gy() const { return mean_gy_; }
  /// The share of the volume, from 0 to 1, that gets at least this dose.
  double share_at_least(double dose_gy) const;
  /// The least dose in the hottest share of the volume: the maximum for 0, and the minimum for 1 or more.
  double dose_to_share(double share) const;
  /// The volume that the hottest point stands for.
  double hottest_point_cc() const { return steps_.front().hotter_cc; }

  /// Replaces the part from `least_gy` up by a finer sample, which must cover all of the structure that is so hot.
  /// Each of its points stands for `each_cc`. The volumes at lower doses stay as they are.
  void replace_above(double least_gy, std::span<const double> dose_gy, double each_cc);

 private:
  struct Step {
    double dose_gy = 0;
    double hotter_cc = 0;  ///< Of this point and all before it.
  };

  std::vector<Step> steps_;  ///< In falling dose.
  double mean_gy_ = 0;
};

}  // namespace seedplan
